using ActorStorage.Emulation.Commands;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Settings;
using ActorStorage.Reliability.Numerics;
using MathNet.Numerics;

namespace ActorStorage.Experiments.Estimation.Guards;

/// <summary>
/// A lower bound on the probability of a loss, from events that are certain to cause one: enough of the first disks
/// (those that the cluster starts with) fail within one window, and are all still out at its end. They fail
/// independently, so the chance of each such event is a binomial tail.
/// </summary>
internal sealed class LossBound(ScenarioFacts facts)
{
    // Finer divisions would make the bound only a little tighter.
    private const int SlicesOfWindow = 16;
    private const int StretchesOfWindows = 32;

    // The lengths of window that are tried for exponential outages, as multiples of the mean outage.
    private static readonly double[] WindowLengths = [0.5, 1, 2, 4];

    private ProtocolSettings Settings => facts.Settings;

    /// <summary>The bound for a mission of this length; 0 where nothing can be proven.</summary>
    public double Within(Duration mission)
    {
        // Where wear depends on a fill that changes, the first disks do not fail independently.
        var fillMatters = facts.Disks.Any(disk => disk.Lifetime.Stress(1) != disk.Lifetime.Stress(0));
        var mayBeDependent = Settings.Migration is not null || (fillMatters && facts.HasFiles);
        var hasEmptyDisk = facts.Disks.Any(disk => (long)(disk.Fill * disk.Capacity) == 0);
        if (!facts.DisksFail || mayBeDependent || hasEmptyDisk)
            return 0;
        // With latency, a loss is noticed a little after it happens.
        var delay = facts.Scenario.Network.Latency == Duration.Zero ? Duration.Zero : Settings.Lease;
        var end = (mission - delay).Hours;
        var undisturbed = facts.FaultTimes is [var first, ..] ? Math.Min(end, first.Hours) : end;
        var shortage = fillMatters ? 0 : ByShortage(undisturbed);
        return Math.Max(shortage, Math.Max(ByOverlap(undisturbed), ByFirstFault(end)));
    }

    // More disks of one committee are being recovered than it has parities.
    private double ByOverlap(double hours)
    {
        var (disks, committees) = Settings.Layout.HasEveryCommittee
            ? (Settings.Active, 1)
            : (Settings.Dispersals, DisjointCommittees());
        return AnyOf(committees, InAnyWindow(disks, facts.Parities + 1, ShortestRecovery(), hours));
    }

    // So many nodes are under repair that some committee has too many places without a holder.
    private double ByShortage(double hours)
    {
        var mostVacancies =
            Settings.Layout.HasEveryCommittee ? facts.Parities
            : Settings.Layout.HasDisjointGroups ? facts.Parities * Settings.Layout.Committees
            : Settings.Active - Settings.Needed;
        var repair = facts.NodesAreRepaired ? new Outage(Settings.RepairTime.Hours, true) : new Outage(hours, false);
        return InAnyWindow(facts.Nodes, Settings.Spares + mostVacancies + 1, repair, hours);
    }

    // The first fault crashes some of a committee, and the rest of a loss follows before they are back.
    private double ByFirstFault(double hours)
    {
        if (facts.Scenario.Faults is not [{ Command: NodeFault { Action: NodeAction.Crash } crash } fault, ..])
            return 0;
        var places = crash.Nodes.Select(node => node.Number - 1).Where(place => place < Settings.Active).Distinct();
        var crashed = places
            .SelectMany(Settings.Layout.CommitteesOf)
            .CountBy(committee => committee)
            .Select(count => count.Value)
            .DefaultIfEmpty()
            .Max();
        var outage = ShortestRecovery();
        var from = fault.At.Hours;
        var next = facts.Scenario.Faults is [_, var second, ..] ? second.At.Hours : hours;
        var to = Math.Min(Math.Min(hours, next), from + (outage.Hours / (outage.IsExponential ? crashed + 1 : 1)));
        if (crashed == 0 || to <= from)
            return 0;
        var eachCrashed = facts.Disks.Min(disk => Math.Exp(-Hazard(disk, from))) * outage.Lasts(to - from);
        return Math.Pow(eachCrashed, crashed)
            * BinomialTail(Settings.Dispersals - crashed, facts.Parities + 1 - crashed, OutAtEnd(from, to, outage));
    }

    private Outage ShortestRecovery()
    {
        var bytes = facts.Disks.Min(disk => (long)(disk.Fill * disk.Capacity));
        var coordinators = Settings.Recovery.Sharing == RateSharing.Coordinator ? Settings.Active : 1;
        var rebuild = Settings.Recovery.Rebuild.MeanFor(bytes).Hours / coordinators;
        var install = Settings.Recovery.Install.MeanFor(bytes).Hours;
        return facts.HasExponentialRecovery ? new(Math.Max(rebuild, install), true) : new(rebuild + install, false);
    }

    // How many committees have no place in common, by a greedy choice.
    private int DisjointCommittees()
    {
        var taken = new bool[Settings.Active];
        var count = 0;
        for (var committee = 0; committee < Settings.Layout.Committees; committee++)
        {
            var places = Settings.Layout.Members(committee);
            if (Array.Exists(places, place => taken[place]))
                continue;
            Array.ForEach(places, place => taken[place] = true);
            count++;
        }
        return count;
    }

    private double InAnyWindow(int disks, int fatal, Outage outage, double hours)
    {
        if (outage.Hours <= 0 || hours <= 0)
            return 0;
        return (outage.IsExponential ? WindowLengths : [1]).Max(means =>
            InWindowsOf(Math.Min(hours, means * outage.Hours))
        );

        // A first disk fails in only one window, so a loss in one makes a loss in another no likelier.
        double InWindowsOf(double window)
        {
            var windows = Math.Floor(hours / window);
            var step = Math.Ceiling(windows / StretchesOfWindows);
            var logOfNone = 0.0;
            for (var first = 0.0; first < windows; first += step)
            {
                // The density of a lifetime has one peak, so over a stretch of windows it is lowest at an end.
                var count = Math.Min(step, windows - first);
                var chance = Math.Min(InWindow(first), InWindow(first + count - 1));
                logOfNone += count * Logs.OnePlus(-BinomialTail(disks, fatal, chance));
            }
            return -Logs.ExpMinusOne(logOfNone);

            double InWindow(double index) => OutAtEnd(index * window, (index + 1) * window, outage);
        }
    }

    // The least chance, for any first disk, that it fails between the two hours and is still out at the second.
    private double OutAtEnd(double from, double to, Outage outage) =>
        facts.Disks.Min(disk =>
            Enumerable
                .Range(0, SlicesOfWindow)
                .Sum(slice =>
                {
                    var start = double.Lerp(from, to, (double)slice / SlicesOfWindow);
                    var before = Hazard(disk, start);
                    var during = Hazard(disk, start + ((to - from) / SlicesOfWindow)) - before;
                    return Math.Exp(-before) * -Logs.ExpMinusOne(-during) * outage.Lasts(to - start);
                })
        );

    // The cumulative hazard of a first disk, from the start of the history to this hour.
    private static double Hazard(NodeProfile disk, double hours) =>
        disk.Lifetime.CumulativeHazard(disk.Age.Hours + (hours * disk.Lifetime.Stress(disk.Fill)))
        - disk.Lifetime.CumulativeHazard(disk.Age.Hours);

    // The chance of at least so many successes.
    private static double BinomialTail(int trials, int least, double chance) =>
        least <= 0 ? 1
        : least > trials || !(chance > 0) ? 0
        : SpecialFunctions.BetaRegularized(least, trials - least + 1, Math.Min(1, chance));

    private static double AnyOf(int events, double chance) => -Logs.ExpMinusOne(events * Logs.OnePlus(-chance));

    /// <param name="Hours">Its length, or the mean of it.</param>
    private readonly record struct Outage(double Hours, bool IsExponential)
    {
        /// <summary>The chance that it lasts this long. Windows are never longer than a fixed outage.</summary>
        public double Lasts(double hours) => IsExponential ? Math.Exp(-hours / Hours) : 1;
    }
}
