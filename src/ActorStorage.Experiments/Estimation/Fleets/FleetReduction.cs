using ActorStorage.Emulation.Commands;
using ActorStorage.Experiments.Estimation.Guards;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Settings;
using MathNet.Numerics;

namespace ActorStorage.Experiments.Estimation.Fleets;

/// <summary>
/// Shrinks a large cluster of identical groups to as many as are ever damaged at once, so that idle groups cost a
/// history nothing. <see cref="OmittedGroups"/> plays the failures of the rest.
/// </summary>
internal static class FleetReduction
{
    // The chance, at any one failure, that more groups are damaged than are simulated.
    private const double Overflow = 1e-7;

    // An outage in a group that shares its rebuild rate is taken to last this many times the usual.
    private const double SharedSlowness = 2;

    /// <summary>The reduced cluster, or the whole one if it cannot be reduced by at least half.</summary>
    /// <param name="span">No history is longer.</param>
    /// <param name="spareBound">Says whether the spares can run out, and how many are enough if they cannot.</param>
    public static ScenarioFacts Apply(ScenarioFacts whole, Duration span, SpareBound spareBound)
    {
        var settings = whole.Settings;
        var disksAreAlike = whole.HasOneFailureRate && whole.DisksFail && settings.SpecialNodes.Count == 0;
        var groupsAreAlike = !whole.HasFiles && settings.Migration is null && settings.Layout.HasDisjointGroups;
        if (!disksAreAlike || !groupsAreAlike || NamedGroups(whole) is not { } named)
            return whole;

        // One more exact group represents all that no fault names.
        var exact = named + 1;
        var groups = exact + MostDamaged(whole, span, spareBound);
        if (2 * groups > settings.Layout.Committees)
            return whole;
        var spares = spareBound.CanRunOut || named > 0 ? settings.Spares : spareBound.EnoughSpares(span);
        var smaller = whole.Scenario.With(
            $"cluster.active={groups * settings.Dispersals}",
            $"cluster.spares={spares}",
            "cluster.racks=1"
        );
        return new ScenarioFacts(smaller, whole.Options.Engine)
        {
            ExactGroups = exact,
            OmittedGroups = settings.Layout.Committees - groups,
        };
    }

    /// <returns>
    /// How many of the first groups hold the nodes that the faults crash; null if they do anything else.
    /// </returns>
    private static int? NamedGroups(ScenarioFacts whole)
    {
        var highest = 0;
        foreach (var fault in whole.Scenario.Faults)
        {
            if (fault.Command is not NodeFault { Action: NodeAction.Crash } crash || whole.Settings.Racks > 1)
                return null;
            highest = Math.Max(highest, crash.Nodes.Max(node => node.Number));
        }
        return (highest + whole.Settings.Dispersals - 1) / whole.Settings.Dispersals;
    }

    private static int MostDamaged(ScenarioFacts whole, Duration span, SpareBound spareBound)
    {
        var slowness = whole.Settings.Recovery.Sharing == RateSharing.None ? 1 : SharedSlowness;
        var recovering = Quantile(whole.FailuresPerHour * slowness * (whole.RebuildTime + whole.InstallTime).Hours);
        if (!spareBound.CanRunOut)
            return recovering;

        // Planted failures use up the spares within a short time, so each of them may damage a group of its own.
        var underRepair = Quantile(whole.FailuresPerHour * Duration.Min(whole.Settings.RepairTime, span).Hours);
        var waiting = Math.Max(0, underRepair - whole.Settings.Spares);
        return recovering + waiting + (4 * (whole.Parities + 1));
    }

    // A Poisson count of this mean reaches the result with a chance below the overflow.
    private static int Quantile(double mean)
    {
        var count = (int)Math.Min(mean + 1, ProtocolSettings.MostNodes);
        while (count < ProtocolSettings.MostNodes && SpecialFunctions.GammaLowerRegularized(count, mean) > Overflow)
            count++;
        return count;
    }
}
