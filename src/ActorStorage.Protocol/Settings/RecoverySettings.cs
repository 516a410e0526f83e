namespace ActorStorage.Protocol.Settings;

internal sealed record RecoverySettings(
    PhaseTime Rebuild,
    PhaseTime Install,
    TimeDistribution Distribution,
    RateSharing Sharing,
    HandOver HandOver,
    NoSparePolicy OnNoSpare,
    ClientPolicy Clients,
    LossPolicy OnLoss
)
{
    public Duration Draw(PhaseTime phase, long bytes, SeededRandom random)
    {
        var mean = phase.MeanFor(bytes);
        return Distribution == TimeDistribution.Fixed ? mean : mean * random.NextExponential();
    }
}

/// <summary>How long a phase of a recovery takes: a stated time, or else the place's bytes at a rate.</summary>
internal sealed record PhaseTime(Duration? Stated, double BytesPerSecond)
{
    public Duration MeanFor(long bytes) => Stated ?? Duration.FromSeconds(bytes / BytesPerSecond);
}

internal enum TimeDistribution
{
    Fixed,
    Exponential,
}

internal enum RateSharing
{
    /// <summary>Every lost node is rebuilt at the full rate, whatever else is being rebuilt.</summary>
    None,

    /// <summary>The work is split over the node's committees, and each coordinator does its shares in turn.</summary>
    Coordinator,

    /// <summary>The rebuilds under way in one committee share one rate equally.</summary>
    Group,
}

/// <summary>Whether a rebuild keeps its progress when its coordinator is lost.</summary>
internal enum HandOver
{
    Resume,
    Restart,
}

/// <summary>What the cluster does when a rebuild has ended and no spare is free.</summary>
internal enum NoSparePolicy
{
    Collapse,
    Wait,
}

/// <summary>What the cluster does when data is beyond repair.</summary>
internal enum LossPolicy
{
    Collapse,
    Continue,
}

/// <summary>Whether clients are served during a recovery, or wait for its end.</summary>
internal enum ClientPolicy
{
    Degraded,
    Wait,
}
