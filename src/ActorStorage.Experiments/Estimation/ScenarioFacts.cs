using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Lifetimes;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Settings;

namespace ActorStorage.Experiments.Estimation;

/// <summary>A scenario, with the facts about it that decide how it can be estimated.</summary>
internal sealed class ScenarioFacts
{
    public ScenarioFacts(Scenario scenario, Engine engine)
    {
        if (!scenario.Protocol.NodesCrashByThemselves)
        {
            throw new BadInputException(
                "run.random-crashes = false leaves nothing to estimate; "
                    + "for timed faults alone, set failures.model = none"
            );
        }
        Scenario = StoppingAtFirstLoss(scenario);
        Options = new SimulationOptions(engine);
        Disks = [.. Profiles(Nodes).Distinct()];
        FaultTimes = [.. scenario.Faults.Select(fault => fault.At).Distinct()];

        var fullest = Profiles(Settings.Active).Max(disk => (long)(disk.Fill * disk.Capacity));
        RebuildTime = Settings.Recovery.Rebuild.MeanFor(fullest) * LongestShare();
        InstallTime = Settings.Recovery.Install.MeanFor(fullest);
        var faultsTouchFiles = scenario.Faults.Any(fault => TouchesFiles(fault.Command));
        StoresFiles = scenario.SampleFiles > 0 && (fullest == 0 || faultsTouchFiles);
        HoldsData = fullest > 0 || StoresFiles || faultsTouchFiles;
        HasFiles = StoresFiles || faultsTouchFiles;

        // The age at which the cumulative hazard is 1: the mean of an exponential life, and near that of the others.
        double[] lives = [.. Disks.Select(disk => disk.Lifetime.AgeAt(1)).Where(double.IsFinite)];
        ShortestLife = lives.DefaultIfEmpty(double.PositiveInfinity).Min();
        LongestLife = lives.DefaultIfEmpty(0).Max();
        HasOneFailureRate = Disks.All(disk =>
            disk.Lifetime is ExponentialLifetime && disk.Lifetime == Disks[0].Lifetime
        );
    }

    public Scenario Scenario { get; }

    public SimulationOptions Options { get; }

    public ProtocolSettings Settings => Scenario.Protocol;

    /// <summary>The nodes that are simulated.</summary>
    public int Nodes => Settings.Active + Settings.Spares;

    /// <summary>Groups of the user's cluster that are not simulated. See <see cref="Fleets.FleetReduction"/>.</summary>
    public int OmittedGroups { get; init; }

    /// <summary>
    /// The first groups are simulated as they are. The later ones also stand in for the omitted groups.
    /// </summary>
    public int ExactGroups { get; init; }

    public int OmittedDisks => OmittedGroups * Settings.Dispersals;

    /// <summary>The different kinds of disk.</summary>
    public IReadOnlyList<NodeProfile> Disks { get; }

    /// <summary>The different times of the timed faults, in ascending order.</summary>
    public Duration[] FaultTimes { get; }

    /// <summary>The mean time to rebuild the fullest place, when nothing else is being rebuilt.</summary>
    public Duration RebuildTime { get; }

    public Duration InstallTime { get; }

    /// <summary>Sample files are slow to store, so they are left out where they cannot change the answer.</summary>
    public bool StoresFiles { get; }

    /// <summary>There are sample files, or faults that write or damage files.</summary>
    public bool HasFiles { get; }

    public bool HoldsData { get; }

    /// <summary>The shortest typical life of any kind of disk, in hours. Infinite if no disk fails.</summary>
    public double ShortestLife { get; }

    public double LongestLife { get; }

    /// <summary>All disks have the same exponential lifetime.</summary>
    public bool HasOneFailureRate { get; }

    public bool DisksFail => double.IsFinite(ShortestLife);

    public bool NodesAreRepaired => Settings.RepairTime < Duration.Never;

    public bool HasExponentialRecovery => Settings.Recovery.Distribution == TimeDistribution.Exponential;

    /// <summary>How many dispersals a committee can lose.</summary>
    public int Parities => Settings.Dispersals - Settings.Needed;

    /// <summary>The rough rate of disk failures in the whole of the user's cluster, omitted groups included.</summary>
    public double FailuresPerHour => (Nodes + OmittedDisks) / ShortestLife;

    public Duration LastFault => FaultTimes is [.., var last] ? last : Duration.Zero;

    /// <summary>Why a cluster that is whole again is not as good as new; null if it is.</summary>
    public string? WhyNoRenewal =>
        Disks.Any(disk => disk.Lifetime is not ExponentialLifetime) ? "the disks age"
        : !DisksFail ? "no disk fails"
        : !HasOneFailureRate || Disks.Any(disk => disk.Capacity != Disks[0].Capacity) ? "the disks differ"
        : Settings.Migration is not null ? "data migrates"
        : Scenario.Faults.Count > 0 ? "it has timed faults"
        : StoresFiles ? "it stores files"
        : null;

    /// <summary>An estimate is of the first loss, which a sample detects only if the cluster collapses at it.</summary>
    private static Scenario StoppingAtFirstLoss(Scenario scenario) =>
        scenario.Protocol.Recovery.OnLoss == LossPolicy.Collapse
            ? scenario
            : scenario.With("recovery.on-loss=collapse");

    /// <returns>The index in <see cref="FaultTimes"/> of the last fault at or before the moment, or -1.</returns>
    public int LastFaultBy(Duration moment)
    {
        var found = Array.BinarySearch(FaultTimes, moment);
        return found >= 0 ? found : ~found - 1;
    }

    private IEnumerable<NodeProfile> Profiles(int nodes) =>
        Settings.SpecialNodes.Count == 0
            ? [Settings.UsualNode]
            : Enumerable.Range(1, nodes).Select(number => Settings.ProfileOf(new NodeId(number)));

    // Coordinators that split a rebuild work side by side, so it lasts as long as the busiest one's part.
    private double LongestShare()
    {
        if (Settings.Recovery.Sharing != RateSharing.Coordinator)
            return 1;
        double committees = Settings.Layout.CommitteesOf(0).Length;
        double coordinators = Settings.Layout.NeighboursOf(0).Length;
        return committees == 0 || coordinators == 0 ? 1 : Math.Ceiling(committees / coordinators) / committees;
    }

    private static bool TouchesFiles(Command command) =>
        command
            is DataCommand
                or SetWorkload
                or DiskFault
                or NodeFault { Action: NodeAction.Corrupt or NodeAction.Tear or NodeAction.FillDisk };
}
