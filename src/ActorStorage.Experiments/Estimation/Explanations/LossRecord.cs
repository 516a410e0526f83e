using ActorStorage.Experiments.Estimation.Sources;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.State;

namespace ActorStorage.Experiments.Estimation.Explanations;

/// <summary>What is kept of a history that ended in a collapse.</summary>
/// <param name="Failures">Those that had a part in it, the oldest first.</param>
/// <param name="LongestOutage">The longest time that one of the lost places had been without a holder.</param>
/// <param name="SamplingKey">
/// A unit exponential draw. Taking the losses with the least key over weight samples them in proportion to weight.
/// </param>
internal sealed record LossRecord(
    LossWay Way,
    Duration At,
    IReadOnlyList<Failure> Failures,
    Duration LongestOutage,
    double SamplingKey
)
{
    public static LossRecord Of(FailureLog log)
    {
        var collapse = log.History.Collapse ?? throw new InvalidOperationException("The history has no collapse.");
        var way = WayOf(collapse, log);
        var now = log.History.Now;
        var sparesMatter = way.SparesRanOut || way.Cause == CollapseCause.NoSpare;
        var failures = log.InEffect.Where(failure =>
            sparesMatter || (collapse.Places.Contains(failure.Place) && log.LastOfHolder(failure.Place) == failure)
        );
        var firstOut = collapse.Places.Select(place => log.LastOfHolder(place)?.At ?? now).DefaultIfEmpty(now).Min();
        return new LossRecord(way, now, [.. failures], now - firstOut, log.Random.NextExponential());
    }

    /// <summary>Data was lost while one of its places had been rebuilt, and was waiting for a spare.</summary>
    public static bool SparesRanOut(ClusterState state) =>
        state.Collapse is { Cause: CollapseCause.DataLost } collapse
        && collapse.Places.Any(place => state.Places[place].Recovery is { Rebuilt: true, Spares: [] });

    private static LossWay WayOf(ClusterCollapsed collapse, FailureLog log)
    {
        if (collapse.Cause == CollapseCause.NoSpare)
        {
            var last = log.LastAt(collapse.Places[0]);
            return new LossWay(collapse.Cause)
            {
                TimedDisks = last is { ByChance: true } ? 0 : 1,
                InstallerFailed = last is { HeldPlace: false },
            };
        }
        var timed = collapse.Places.Count(place => log.LastOfHolder(place) is { ByChance: false });
        return new LossWay(collapse.Cause)
        {
            ChanceDisks = collapse.Places.Count - timed,
            TimedDisks = timed,
            SparesRanOut = SparesRanOut(log.History.Simulation.State),
            PiecesDamaged = collapse.Places.Count <= log.History.Facts.Parities,
        };
    }
}
