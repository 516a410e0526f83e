using ActorStorage.Protocol.Events;

namespace ActorStorage.Experiments.Estimation;

/// <summary>What one history adds to an estimate.</summary>
/// <param name="Loss">Zero without a loss; otherwise how much likelier the history is in nature than as it was sampled.</param>
/// <param name="Hours">How long it lasted.</param>
/// <param name="Cost">See <see cref="History.Cost"/>.</param>
internal readonly record struct Sample(double Loss, CollapseCause Cause, double Hours, long Cost)
{
    /// <summary>It was stopped before its end, or never began.</summary>
    public bool IsCutShort { get; init; }

    public static Sample Of(History history, double loss) =>
        new(history.Collapse is null ? 0 : loss, history.Collapse?.Cause ?? default, history.Simulation.Now.Hours, history.Cost);
}
