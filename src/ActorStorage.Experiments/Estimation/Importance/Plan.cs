using ActorStorage.Experiments.Estimation.Sources;
using ActorStorage.Protocol;

namespace ActorStorage.Experiments.Estimation.Importance;

/// <summary>A failure that is added to a history.</summary>
/// <param name="Kernel">Its index among the kernels of its effect.</param>
internal readonly record struct Planted(Effect Effect, int Kernel, double AgeHours, Marks Marks);

/// <summary>All that is drawn from a component before a history starts.</summary>
/// <param name="Time">See <see cref="Component.Time"/>.</param>
/// <param name="Deadline">When the collapse is expected, and the planted failures are to be in effect.</param>
/// <param name="Planted">The oldest first.</param>
internal sealed record Plan(
    Component Component,
    Zone Zone,
    int Time,
    Duration TriggerAt,
    Marks TriggerMarks,
    Duration Deadline,
    Planted[] Planted
)
{
    /// <summary>
    /// For a timed trigger of no-spare: which of the fault's crashes is followed, and gets the trigger's marks.
    /// </summary>
    public int Crash { get; init; }
}

/// <summary>The result of one history that was drawn from a <see cref="Proposal"/>.</summary>
/// <param name="Component">The index of the component that it was drawn from.</param>
internal sealed record BiasedSample(double Hours, long Cost, int Component, bool IsDefensive) : Sample(Hours, Cost)
{
    /// <summary>The plan that was played; null unless it ended in a loss.</summary>
    public Plan? Plan { get; init; }

    /// <summary>Its weight among the defensive samples alone.</summary>
    public double DefensiveWeight { get; init; }
}
