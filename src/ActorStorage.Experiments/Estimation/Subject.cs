using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Lifetimes;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Settings;

namespace ActorStorage.Experiments.Estimation;

/// <summary>A scenario, with the facts about it that decide how it can be estimated.</summary>
internal sealed class Subject
{
    public Subject(Scenario scenario, Engine engine)
    {
        if (!scenario.Protocol.NodesCrashByThemselves)
        {
            throw new BadInputException(
                "run.random-crashes = false leaves nothing to estimate; for timed faults alone, set failures.model = none");
        }
        (Scenario, Options) = (scenario, new SimulationOptions(engine));
        Disks = [.. Enumerable.Range(1, Nodes).Select(number => Settings.ProfileOf(new NodeId(number))).Distinct()];
        var fullest = Enumerable.Range(1, Settings.Active)
            .Select(number => Settings.ProfileOf(new NodeId(number))).Max(disk => (long)(disk.Fill * disk.Capacity));
        RebuildTime = Settings.Recovery.Rebuild.MeanFor(fullest) * LongestShare();
        InstallTime = Settings.Recovery.Install.MeanFor(fullest);
        StoresFiles = scenario.SampleFiles > 0 && (fullest == 0 || scenario.Faults.Any(fault => TouchesFiles(fault.Command)));
        HoldsData = fullest > 0 || StoresFiles || scenario.Faults.Any(fault => TouchesFiles(fault.Command));
        // The age at which the hazard has built up to 1: the mean of an exponential life, and near that of the others.
        double[] lives = [.. Disks.Select(disk => disk.Lifetime.AgeAt(1)).Where(double.IsFinite)];
        (ShortestLife, LongestLife) = lives is [] ? (double.PositiveInfinity, 0) : (lives.Min(), lives.Max());
    }

    public Scenario Scenario { get; }

    public SimulationOptions Options { get; }

    public ProtocolSettings Settings => Scenario.Protocol;

    public int Nodes => Settings.Active + Settings.Spares;

    public IReadOnlyList<NodeProfile> Disks { get; }

    /// <summary>The mean for the fullest place, when nothing else is being rebuilt.</summary>
    public Duration RebuildTime { get; }

    public Duration InstallTime { get; }

    /// <summary>Beside modelled data, sample files matter only to the faults that touch them, and are slow to store.</summary>
    public bool StoresFiles { get; }

    public bool HoldsData { get; }

    /// <summary>In hours, of the disks that fail at all.</summary>
    public double ShortestLife { get; }

    public double LongestLife { get; }

    public bool DisksFail => double.IsFinite(ShortestLife);

    public Duration LastFault => Scenario.Faults is [.., var last] ? last.At : Duration.Zero;

    /// <summary>From a crash until its place is refilled and its node is a spare again, in the mean.</summary>
    public Duration Downtime => RebuildTime + InstallTime + Settings.RepairTime;

    /// <summary>Why a cluster that is whole again is not as good as new; null if it is.</summary>
    public string? WhyNoRenewal =>
        Disks.Any(disk => disk.Lifetime is not ExponentialLifetime) ? "the disks age"
        : !DisksFail ? "no disk fails"
        : Disks.Any(disk => disk.Lifetime != Disks[0].Lifetime || disk.Capacity != Disks[0].Capacity) ? "the disks differ"
        : Settings.Migration is not null ? "data migrates"
        : Scenario.Faults.Count > 0 ? "it has timed faults"
        : Settings.RepairTime == Duration.Never ? "nodes are never repaired"
        : StoresFiles ? "it stores files"
        : null;

    // Coordinators that split a rebuild work side by side, so it lasts as long as the busiest one's part.
    private double LongestShare()
    {
        if (Settings.Recovery.Sharing != RateSharing.Coordinator)
            return 1;
        double committees = Settings.Layout.CommitteesOf(0).Length, coordinators = Settings.Layout.NeighboursOf(0).Length;
        return committees == 0 || coordinators == 0 ? 1 : Math.Ceiling(committees / coordinators) / committees;
    }

    private static bool TouchesFiles(Command command) => command is DataCommand or SetWorkload
        or NodeFault { Action: NodeAction.Corrupt or NodeAction.Tear or NodeAction.FillDisk };
}
