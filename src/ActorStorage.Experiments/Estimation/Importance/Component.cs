using ActorStorage.Experiments.Estimation.Sources;

namespace ActorStorage.Experiments.Estimation.Importance;

/// <summary>How many failures of one effect are planted, and by which kernel each.</summary>
internal sealed record Planting(Categorical Count, Categorical Kernel);

/// <summary>One law for biased histories. A proposal is a mixture of them.</summary>
/// <param name="Time">The trigger's cell; for a timed trigger, its index among the times of the faults.</param>
internal sealed record Component(Trigger Trigger, Categorical Time, Planting Outages, Planting Shortages)
{
    /// <summary>It favours the committees that timed faults name.</summary>
    public bool IsNearFaults { get; init; }

    /// <summary>The trigger's own repair outlasts its rebuild.</summary>
    public bool HasSlowRepair { get; init; }

    /// <summary>Its outages come from <see cref="SharedRebuilds"/> instead of from kernels.</summary>
    public bool HasSharedRebuilds { get; init; }

    /// <summary>
    /// For each mark of a timed failure, the chance that it is lengthened to last until the deadline.
    /// </summary>
    public Marks TimedHolds { get; init; }

    /// <summary>How many effective losses it has been fitted to.</summary>
    public double Evidence { get; init; }
}
