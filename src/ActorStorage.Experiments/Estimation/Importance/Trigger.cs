using ActorStorage.Experiments.Estimation.Sources;
using ActorStorage.Protocol.Events;

namespace ActorStorage.Experiments.Estimation.Importance;

/// <summary>A kind of event that sets off a collapse. Each collapse has exactly one such event, its trigger.</summary>
/// <param name="Source">Null for a timed fault.</param>
/// <param name="Scope">Where it strikes.</param>
internal sealed record Trigger(CollapseCause Cause, IFailureSource? Source, Scope Scope)
{
    public bool IsTimed => Source is null;

    public bool FollowsTimedCrash => IsTimed && Cause == CollapseCause.NoSpare;

    /// <summary>The collapse comes only when the rebuild that the trigger began is over.</summary>
    public bool AwaitsRebuild => Cause == CollapseCause.NoSpare && Scope == Scope.Zone;

    /// <returns>The chance failure that set off the collapse; null if it belongs to a timed fault.</returns>
    public static Failure? FailureBehind(ClusterCollapsed collapse, FailureLog log)
    {
        if (collapse.Cause == CollapseCause.NoSpare)
        {
            var last = log.LastAt(collapse.Places[0]);
            return last is not null && (last.IsIn(Scope.Zone) || last.IsIn(Scope.Installers)) ? last : null;
        }
        var facts = log.History.Facts;
        return log.LastInZone is { } failure && facts.LastFaultBy(failure.At) == facts.LastFaultBy(log.History.Now)
            ? failure
            : null;
    }
}
