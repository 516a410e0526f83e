using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Journal.Databases;
using ActorStorage.Journal.Format;
using ActorStorage.Protocol;
using ActorStorage.Protocol.State;

namespace ActorStorage.Journal;

internal enum RunStatus
{
    Running,
    Finished,
    Failed,
    Interrupted,
}

/// <summary>The state after an entry, and the snapshot from which it was folded; 0 for none.</summary>
internal sealed record RunPosition(ClusterState State, long Sequence, long SnapshotSequence);

/// <summary>A run in the journal. It may be read while it is being written, from any thread or process.</summary>
internal sealed class RecordedRun
{
    private readonly CancellationToken _cancellation;
    private Scenario? _scenario;

    /// <param name="cancellation">Ends any long reading of the run.</param>
    public RecordedRun(JournalDatabase database, RunBounds bounds, CancellationToken cancellation = default)
    {
        Database = database;
        Id = bounds.Id;
        Count = bounds.Last.Sequence;
        _cancellation = cancellation;
        Start =
            Decode(new NumberedRow(1, bounds.First)) as RunStarted ?? throw Damaged("its first entry is not its start");
        Last = Decode(bounds.Last);
        Status = Last switch
        {
            RunEnded end => end.Error is null ? RunStatus.Finished : RunStatus.Failed,
            _ => bounds.IsClaimed ? RunStatus.Running : RunStatus.Interrupted,
        };
    }

    public JournalDatabase Database { get; }

    public string Id { get; }

    public RunStarted Start { get; }

    /// <summary>Like <see cref="Count"/> and <see cref="Status"/>, as it was when the run was found.</summary>
    public JournalEntry Last { get; }

    public long Count { get; }

    public RunStatus Status { get; }

    public Scenario Scenario => _scenario ??= ReadScenario();

    public static RecordedRun? Find(JournalDatabase database, string id) =>
        RunRows.Bounds(database, id) is [var bounds] ? new RecordedRun(database, bounds) : null;

    /// <param name="name">An id, the start of one, or <c>latest</c> for the run that was started last.</param>
    public static RecordedRun Named(JournalDatabase database, string name, CancellationToken cancellation = default)
    {
        var ids = RunRows.Ids(database);
        List<string> matches;
        if (name.Equals(RunIds.Latest, StringComparison.OrdinalIgnoreCase))
            matches = [.. ids.TakeLast(1)];
        else if (ids.Contains(name))
            matches = [name];
        else
            matches = ids.FindAll(id => name is not "" && id.StartsWith(name, StringComparison.OrdinalIgnoreCase));
        return matches switch
        {
            [var id] when RunRows.Bounds(database, id) is [var bounds] => new RecordedRun(
                database,
                bounds,
                cancellation
            ),
            [_, _, ..] => throw new BadInputException(
                $"{matches.Count} runs begin with {UserText.Quote(name)}: give more of the id"
            ),
            _ when ids.Count == 0 => throw new BadInputException($"the journal {database.Name} has no runs yet"),
            _ => throw new BadInputException(
                $"the journal {database.Name} has no run {UserText.Quote(name)}: 'actorstorage runs' lists them"
            ),
        };
    }

    /// <summary>Streams the entries a page at a time, including any that are written meanwhile.</summary>
    public IEnumerable<NumberedEntry> Entries(long after = 0)
    {
        for (var more = true; more;)
        {
            _cancellation.ThrowIfCancellationRequested();
            var page = RunRows.Page(Database, Id, after);
            foreach (var row in page)
                yield return Expect(++after, row);
            more = page.Count == RunRows.PageSize;
        }
    }

    /// <summary>The state once all that happened at this moment has happened.</summary>
    public ClusterState StateAt(Duration moment) => PositionAt(moment).State;

    /// <summary>The state after the last entry.</summary>
    public RunPosition Restore() => PositionAt(Duration.Never);

    /// <summary>
    /// As <see cref="Restore"/>, but through Akka.Persistence.Query, for a caller that has the plugin running.
    /// </summary>
    public async Task<RunPosition> RestoreAsync(JournalSystem journal)
    {
        var snapshot = LastSnapshotBy(Duration.Never);
        var state = StateAfter(snapshot);
        var sequence = snapshot;
        try
        {
            await foreach (var row in journal.ReadAsync(after: snapshot))
                Fold(state, Expect(++sequence, row));
        }
        catch (Exception failure) when (failure is not JobFailedException)
        {
            throw Database.Explain(failure);
        }
        return sequence >= Count
            ? new RunPosition(state, sequence, snapshot)
            : throw Damaged($"entry {sequence + 1} is missing");
    }

    /// <summary>Folds the entries up to a moment onto the last snapshot before them.</summary>
    public RunPosition PositionAt(Duration moment)
    {
        var snapshot = LastSnapshotBy(moment);
        var state = StateAfter(snapshot);
        var sequence = snapshot;
        foreach (var numbered in Entries(after: snapshot).TakeWhile(numbered => numbered.Entry.At <= moment))
        {
            Fold(state, numbered);
            sequence = numbered.Sequence;
        }
        return new RunPosition(state, sequence, snapshot);
    }

    /// <summary>Moves a state on by one entry of this run.</summary>
    public void Fold(ClusterState state, NumberedEntry numbered) => TrustingEntry(numbered, () =>
        {
            if (numbered.Entry is EventEntry entry)
                state.Apply(entry.At, entry.Event);
            return state;
        });

    /// <summary>
    /// Runs work that relies on an entry's contents. If it fails because the entry names something that does not exist,
    /// the journal is reported as damaged.
    /// </summary>
    public T TrustingEntry<T>(NumberedEntry numbered, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (Exception failure) when (StoredRow.IsDamage(failure))
        {
            throw Damaged($"entry {numbered.Sequence} cannot follow from those before it", failure);
        }
    }

    public ClusterState ReadSnapshot(long sequence) =>
        DecodeOrExplain(
            RunRows.Snapshot(Database, Id, sequence),
            row => SnapshotFormat.Decode(row, Scenario.Protocol),
            "the snapshot after entry",
            sequence
        );

    /// <summary>The entry that the last snapshot taken by this moment follows; 0 if there is none.</summary>
    public long LastSnapshotBy(Duration moment)
    {
        var snapshots = RunRows.SnapshotSequences(Database, Id);
        var usable = 0;
        var tooLate = snapshots.Count;
        while (usable < tooLate)
        {
            var middle = (usable + tooLate) / 2;
            var isInTime =
                RunRows.Page(Database, Id, snapshots[middle] - 1, size: 1) is [var row] && Decode(row).At <= moment;
            if (isInTime)
                usable = middle + 1;
            else
                tooLate = middle;
        }
        return usable == 0 ? 0 : snapshots[usable - 1];
    }

    private ClusterState StateAfter(long snapshot) =>
        snapshot == 0 ? new ClusterState(Scenario.Protocol) : ReadSnapshot(snapshot);

    private NumberedEntry Expect(long sequence, NumberedRow row) =>
        row.Sequence == sequence
            ? new NumberedEntry(sequence, Decode(row))
            : throw Damaged($"entry {sequence} is missing");

    private JournalEntry Decode(NumberedRow numbered) =>
        DecodeOrExplain(numbered.Row, EntryFormat.Decode, "entry", numbered.Sequence);

    private T DecodeOrExplain<T>(StoredRow row, Func<StoredRow, T> decode, string what, long sequence)
    {
        try
        {
            return decode(row);
        }
        catch (Exception failure) when (StoredRow.IsDamage(failure))
        {
            throw row.IsFromNewerVersion
                ? Database.FromNewerVersion()
                : Damaged($"{what} {sequence} cannot be read", failure);
        }
    }

    private Scenario ReadScenario()
    {
        try
        {
            return Scenario.Parse(Start.Scenario, "its scenario");
        }
        catch (BadInputException bad)
        {
            throw Database.Failed(
                $"holds run {Id}, which is damaged or from a newer version of actorstorage: {bad.Message}",
                bad
            );
        }
    }

    private JobFailedException Damaged(string what, Exception? cause = null) =>
        Database.Failed($"is damaged: in run {Id}, {what}", cause);
}
