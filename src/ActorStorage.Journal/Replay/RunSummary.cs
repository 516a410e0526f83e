using ActorStorage.Emulation.Runs;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;

namespace ActorStorage.Journal.Replay;

/// <summary>
/// What the journal knows of a run. Its fields are those of <c>--json</c>, and begin with those of <c>run</c>.
/// </summary>
/// <param name="Outcome">Null when the run has neither collapsed nor reached its end.</param>
internal sealed record RunSummary(
    string RunId,
    RunOutcome? Outcome,
    CollapseCause? CollapseCause,
    double ElapsedHours,
    long Crashes,
    long Recoveries,
    int FilesStored,
    int? FilesIntact,
    string? TraceHash,
    RunStatus Status,
    RunMode Mode,
    DateTime Started,
    string Scenario,
    long Seed,
    long Entries,
    string? Error
)
{
    public int FilesSkipped => Skipped.Count;

    public IReadOnlyList<SkippedEntry> Skipped { get; init; } = [];

    public int FilesLost => LostFiles.Count;

    public long BytesLost { get; init; }

    public IReadOnlyList<string> LostFiles { get; init; } = [];

    /// <param name="trustEntries">
    /// False for a log that is known to be damaged, whose losses are then not counted.
    /// </param>
    public static RunSummary Of(RecordedRun run, bool trustEntries = true)
    {
        var end = run.Last as RunEnded;
        var hasLosses = end is { WentOnAfterLoss: true } or { Collapse: Protocol.Events.CollapseCause.DataLost };
        if (end is not null && !(trustEntries && hasLosses))
            return Of(run, end);
        var state = run.Restore().State;
        return Of(run, end ?? RunEnded.Of(Duration.Max(run.Last.At, state.LastEventAt), state)) with
        {
            BytesLost = state.Losses.Bytes(),
            LostFiles = [.. state.Catalog.LostFiles().Select(file => file.Name)],
        };
    }

    private static RunSummary Of(RecordedRun run, RunEnded end) =>
        new(
            run.Id,
            end.Collapse is not null ? RunOutcome.Collapsed
                : run.Status == RunStatus.Finished ? RunOutcome.Survived
                : null,
            end.Collapse,
            end.Elapsed.Hours,
            end.Crashes,
            end.Recoveries,
            end.FilesStored,
            end.FilesIntact,
            end.TraceHash,
            run.Status,
            run.Start.Mode,
            run.Start.Time.UtcDateTime,
            run.Start.Name,
            run.Start.Seed,
            run.Count,
            end.Error
        )
        {
            Skipped = run.Start.Input?.Skipped ?? [],
        };
}
