using ActorStorage.Protocol.Events;

namespace ActorStorage.Experiments.Estimation.Sources;

/// <summary>
/// A kind of chance failure. It says how long its failures stay in effect, and nothing about how they add up to a loss.
/// One instance serves all the histories of an estimate, on any thread.
/// </summary>
internal interface IFailureSource
{
    /// <summary>The ways to plant one of its failures so that it is still in effect at a chosen moment.</summary>
    /// <param name="cause">The kind of collapse that is being sampled.</param>
    /// <param name="longestHours">No failure is older than this.</param>
    IEnumerable<Kernel> Kernels(CollapseCause cause, double longestHours);

    /// <summary>
    /// Called before a history starts. From then on, the source must add each of its failures to the log.
    /// </summary>
    Injector Attach(FailureLog log);
}

/// <summary>
/// Causes one failure now, at a random target in the scope. The failure must reach the log before the clock moves.
/// </summary>
/// <returns>False if no such failure can happen now.</returns>
internal delegate bool Injector(Scope scope, Marks marks);
