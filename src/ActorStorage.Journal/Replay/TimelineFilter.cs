using ActorStorage.Protocol;

namespace ActorStorage.Journal.Replay;

/// <summary>Which entries of a run to show: those that meet every condition that is set.</summary>
internal sealed record TimelineFilter
{
    public IReadOnlySet<NodeId>? Nodes { get; init; }

    public IReadOnlySet<string>? Kinds { get; init; }

    public Duration From { get; init; }

    /// <summary>Inclusive, as <see cref="From"/> is.</summary>
    public Duration To { get; init; } = Duration.Never;

    public long? Recovery { get; init; }

    public IEnumerable<NumberedEntry> Select(RecordedRun run)
    {
        var entries = Recovery is { } number
            ? RecoveryEntries.Of(run, number)
            : run.Entries(after: run.LastSnapshotBy(From - new Duration(1)));
        return entries.TakeWhile(numbered => numbered.Entry.At <= To).Where(numbered => Admits(numbered.Entry));
    }

    private bool Admits(JournalEntry entry) =>
        entry.At >= From && Kinds?.Contains(entry.Kind) != false && (Nodes is null || entry.Nodes.Any(Nodes.Contains));
}
