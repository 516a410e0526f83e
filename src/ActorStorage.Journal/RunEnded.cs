using ActorStorage.Emulation.Runs;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.State;

namespace ActorStorage.Journal;

/// <summary>The last entry of a log that was closed in order. A cluster that is up again goes on after it.</summary>
/// <param name="Elapsed">Without the time that it took to read the files back.</param>
internal sealed record RunEnded(
    Duration At,
    Duration Elapsed,
    CollapseCause? Collapse,
    long Crashes,
    long Recoveries,
    int FilesStored
) : JournalEntry(At)
{
    /// <summary>Null when the files were not read back.</summary>
    public int? FilesIntact { get; init; }

    /// <summary>Null for a cluster of processes, whose messages have no one order.</summary>
    public string? TraceHash { get; init; }

    /// <summary>
    /// Data is lost although that has not collapsed the cluster. Without it, a summary need not fold the log.
    /// </summary>
    public bool WentOnAfterLoss { get; init; }

    /// <summary>Why the run could not go on.</summary>
    public string? Error { get; init; }

    public override string Kind => "run-ended";

    public override string Sentence =>
        this switch
        {
            { Error: not null } => $"the run fails: {Error}",
            { FilesIntact: not null } => $"the run ends, and {FilesIntact} of {FilesStored} files read back intact",
            _ => "the run ends",
        };

    public static RunEnded Of(Duration now, ClusterState state) =>
        new(now, now, state.Collapse?.Cause, state.Crashes, state.Replacements, state.Catalog.Count)
        {
            WentOnAfterLoss = state.Collapse?.Cause != CollapseCause.DataLost && state.Losses.Bytes() > 0,
        };

    public static RunEnded Of(Simulation simulation) =>
        Of(simulation.Now, simulation.State) with
        {
            TraceHash = simulation.TraceHash,
        };

    public static RunEnded Of(Duration now, RunResult result) =>
        new(
            now,
            Duration.FromHours(result.ElapsedHours),
            result.CollapseCause,
            result.Crashes,
            result.Recoveries,
            result.FilesStored
        )
        {
            FilesIntact = result.FilesIntact,
            WentOnAfterLoss = result.CollapseCause != CollapseCause.DataLost && result.BytesLost > 0,
            TraceHash = result.TraceHash,
        };
}
