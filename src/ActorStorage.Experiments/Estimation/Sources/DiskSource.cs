using ActorStorage.Emulation.Lifetimes;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Settings;

namespace ActorStorage.Experiments.Estimation.Sources;

/// <summary>
/// Disks that fail by their lifetime models. A failure lasts for a rebuild and an install, and for a repair.
/// </summary>
internal sealed class DiskSource(ScenarioFacts facts) : IFailureSource
{
    // For a kernel that matters only in unusual scenarios: the guessed chance that a history uses it at all.
    private const double UnusualInHistory = 0.03;

    // Without repair, a failure at any time counts, and times that follow the hazard suit better than uniform ones.
    private const double GuessOfAgingKernel = 100;

    // Plain windows are spaced by this factor, or by more if there would be too many.
    private const double WindowFactor = 3;
    private const int MostWindows = 8;

    // Every scenario uses the first so many of the stretches below. Where rebuilds share a rate, the stretches go on up
    // to the number that can share it.
    private const int UsualStretches = 5;

    // Multiples of the mean rebuild time. Shared rates, wear and slow nodes make a recovery longer than its mean, and a
    // place with less data makes it shorter.
    private static readonly double[] Stretches = [0.5, 1, 1.5, 2, 3, 5, 8, 13, 20];

    // An install that several outages wait behind is likely to be a long one.
    private static readonly double[] WaitStretches = [1.5, 4];

    private double Unusual => UnusualInHistory / (facts.Parities + 1);

    public IEnumerable<Kernel> Kernels(CollapseCause cause, double longestHours) =>
        [.. Recoveries(), .. Repairs(cause, longestHours), .. Windows(longestHours), .. ByAge()];

    public Injector Attach(FailureLog log) => new DiskFailures(this, log).Inject;

    private IEnumerable<Kernel> Recoveries()
    {
        var sharers = facts.Settings.Recovery.Sharing == RateSharing.None ? 1 : facts.Parities;
        var install = facts.InstallTime.Hours;
        var stress = facts.Disks.Max(disk => disk.Lifetime.Stress(1));
        var slowest = Math.Max(1, sharers) * stress;
        var shared = Stretches.TakeWhile(stretch => stretch < slowest).Append(slowest).ToList();
        foreach (var stretch in Stretches.Take(UsualStretches).Union(shared))
        {
            var rebuild = facts.RebuildTime.Hours * stretch;
            var slowInstall = install * Math.Clamp(stretch, 1, Math.Max(1, stress));
            var kernel = facts.HasExponentialRecovery
                ? new LastingKernel(this, Effect.Outage, Scope.Zone, 0, new Marks(rebuild, slowInstall))
                : new LastingKernel(this, Effect.Outage, Scope.Zone, rebuild + slowInstall, default);
            var isLikely = stretch >= 1 && shared.Contains(stretch);
            if (kernel.MeanLength > 0)
                yield return kernel with
                {
                    Guess = isLikely ? 1 : Unusual,
                };
        }

        // A place that waits behind others is out for as long as they are, whatever its own marks.
        foreach (var stretch in facts.HasExponentialRecovery && install > 0 ? WaitStretches : [])
        {
            var behind = new Marks(Return: stretch * (facts.RebuildTime.Hours + install));
            yield return new LastingKernel(this, Effect.Outage, Scope.Zone, 0, behind) { GuessWithoutSpares = 1 };
            yield return new LongInstallKernel(this, behind.Sum, new Marks(facts.RebuildTime.Hours, install))
            {
                GuessWithoutSpares = 1,
            };
        }
    }

    private IEnumerable<Kernel> Repairs(CollapseCause cause, double longestHours)
    {
        var mean = new Marks(Repair: facts.Settings.RepairTime.Hours);
        var repair = facts.NodesAreRepaired
            ? new LastingKernel(this, Effect.Shortage, Scope.Fleet, 0, mean)
            : new LastingKernel(this, Effect.Shortage, Scope.Fleet, longestHours, default);
        if (repair.MeanLength == 0)
            return [];
        if (cause == CollapseCause.NoSpare)
        {
            // A holder's failure takes a spare only once its rebuild is over.
            var slow = new SlowRepair(facts);
            var holders = slow.Chance * (facts.Settings.Active + facts.OmittedDisks);
            var ofSpares = (facts.Settings.Spares + 1) / 2.0;
            Kernel[] afterRebuild =
                facts.NodesAreRepaired && holders > 0
                    ? [new SlowRepairKernel(this, slow) { Guess = holders * (1 - slow.Chance) }]
                    : [];
            return
            [
                repair with
                {
                    Guess = holders * slow.Chance,
                },
                repair with
                {
                    Scope = Scope.Spares,
                    Guess = ofSpares * (1 - slow.Chance),
                },
                .. afterRebuild,
            ];
        }

        // A place that has waited for a repaired node is still out while that node installs it.
        var andInstall = facts.HasExponentialRecovery
            ? repair with
            {
                MeanHours = repair.MeanHours with { Return = facts.InstallTime.Hours },
            }
            : repair with
            {
                FixedHours = repair.FixedHours + facts.InstallTime.Hours,
            };
        return
        [
            repair with
            {
                Guess = Unusual,
            },
            andInstall with
            {
                Guess = 1,
            },
            andInstall with
            {
                Scope = Scope.FleetThenZone,
                Guess = 1,
            },
            andInstall with
            {
                Effect = Effect.Outage,
                Scope = Scope.Zone,
                Guess = Unusual,
            },
        ];
    }

    private IEnumerable<Kernel> ByAge()
    {
        var disk = facts.Settings.UsualNode;
        if (disk.Lifetime is ExponentialLifetime)
            return [];
        var kernel = new AgingKernel(this, Effect.Shortage, Scope.Fleet, disk)
        {
            Guess = facts.NodesAreRepaired ? 0 : GuessOfAgingKernel,
        };
        return [kernel, kernel with { Scope = Scope.FleetThenZone }];
    }

    // Plain windows of time before the deadline. They assume nothing about what a failure does.
    private IEnumerable<Kernel> Windows(double longestHours)
    {
        var shortest = Math.Max(
            (facts.RebuildTime + facts.InstallTime).Hours,
            longestHours / Math.Pow(10, MostWindows / 2)
        );
        var factor = Math.Max(WindowFactor, Math.Pow(longestHours / shortest, 1.0 / (MostWindows - 1)));
        var hours = longestHours;
        for (var i = 0; i == 0 || (i < MostWindows && hours * factor > shortest); i++, hours /= factor)
        {
            yield return new LastingKernel(this, Effect.Outage, Scope.Zone, hours, default);
            yield return new LastingKernel(this, Effect.Shortage, Scope.Fleet, hours, default);
        }
    }
}
