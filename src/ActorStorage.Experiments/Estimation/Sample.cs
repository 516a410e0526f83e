using ActorStorage.Experiments.Estimation.Explanations;

namespace ActorStorage.Experiments.Estimation;

/// <summary>What one history adds to an estimate.</summary>
/// <param name="Hours">How long it lasted.</param>
/// <param name="Cost">See <see cref="History.Cost"/>.</param>
internal record Sample(double Hours, long Cost)
{
    /// <summary>Null if it has no loss that counts.</summary>
    public LossRecord? Loss { get; init; }

    /// <summary>The likelihood ratio of its loss: 1 in a plain trial, and 0 without a loss.</summary>
    public double Weight { get; init; }

    /// <summary>It was stopped before its end.</summary>
    public bool IsCutShort { get; init; }
}
