using System.Threading.Channels;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Journal.Databases;
using ActorStorage.Journal.Format;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.State;

namespace ActorStorage.Journal;

/// <summary>
/// Appends to one run's log, in order and in the background. One write is under way at a time and the first failure is
/// final, so a log never has a gap, and of two writers that began from the same entry only one ever appends.
/// </summary>
internal sealed class RunWriter : IAsyncDisposable
{
    public const int MostWaiting = 16_384;
    public const int UsualSnapshotInterval = 10_000;
    public const int EntriesInOneWrite = 4096;

    // Entries that nobody waits for gather this long. That saves transactions, and spares a short run the plugin's
    // separate path for a single row, which is slow to load.
    private static readonly TimeSpan BatchDelay = TimeSpan.FromMilliseconds(200);

    private readonly SemaphoreSlim _flushRequested = new(0);
    private readonly Channel<Batch> _waiting = Channel.CreateBounded<Batch>(MostWaiting);
    private readonly JournalDatabase _database;
    private readonly IDisposable _claim;
    private readonly int _snapshotInterval;
    private readonly Task _writing;

    // The writer folds its own copy of the state, so that a snapshot neither stops the cluster nor gets ahead of the
    // log.
    private readonly ClusterState _state;
    private long _sequence;
    private long _snapshotDue;
    private volatile Exception? _failure;

    private RunWriter(
        JournalDatabase database,
        string runId,
        RunPosition position,
        int snapshotInterval,
        Task<JournalSystem> journal
    )
    {
        _database = database;
        RunId = runId;
        _snapshotInterval = snapshotInterval;
        _state = position.State;
        _sequence = position.Sequence;
        _snapshotDue = SnapshotDueAfter(position.SnapshotSequence);
        _claim = database.Claim(runId);
        _writing = Task.Run(() => WriteAllAsync(journal));
    }

    public string RunId { get; }

    /// <summary>Without one, a full disk is a failure like any other.</summary>
    public IJournalOwner? Owner { get; set; }

    /// <summary>
    /// Returns once the database is known to be sound. The plugin goes on starting in the background.
    /// </summary>
    public static RunWriter Create(
        JournalDatabase database,
        string runId,
        RunStarted start,
        int snapshotInterval = UsualSnapshotInterval
    )
    {
        var position = new RunPosition(new ClusterState(Scenario.Parse(start.Scenario).Protocol), 0, 0);
        database.PrepareForWriting();
        var writer = new RunWriter(
            database,
            runId,
            position,
            snapshotInterval,
            JournalSystem.StartAsync(database, runId)
        );
        writer.Append(start);
        return writer;
    }

    /// <summary>
    /// Goes on from the last entry that the log has now. The state is the caller's to keep and change.
    /// </summary>
    public static async Task<(RunWriter Writer, ClusterState State)> ReopenAsync(
        RecordedRun run,
        int snapshotInterval = UsualSnapshotInterval
    )
    {
        run.Database.PrepareForWriting();
        var journal = await JournalSystem.StartAsync(run.Database, run.Id);
        try
        {
            var position = await run.RestoreAsync(journal);
            var copy = SnapshotFormat.Decode(SnapshotFormat.Encode(position.State), run.Scenario.Protocol);
            var ownPosition = position with { State = copy };
            var writer = new RunWriter(run.Database, run.Id, ownPosition, snapshotInterval, Task.FromResult(journal));
            return (writer, position.State);
        }
        catch
        {
            await journal.DisposeAsync();
            throw;
        }
    }

    /// <summary>Does not wait for the entry to be durable, but blocks while too many are waiting.</summary>
    public void Append(JournalEntry entry)
    {
        var batch = new Batch([entry], null);
        if (_waiting.Writer.TryWrite(batch))
            return;
        RequestFlush();
        EnqueueAsync(batch).GetAwaiter().GetResult();
    }

    /// <summary>
    /// Writes all the events or none, after those of earlier calls, and completes when they are durable.
    /// </summary>
    /// <exception cref="FencedException">Another writer has appended since this one was opened.</exception>
    public Task AppendAsync(IEnumerable<TimedEvent> events) =>
        CommitAsync([.. events.Select(one => new EventEntry(one.At, one.Event))]);

    /// <summary>Completes when all that was appended is durable.</summary>
    public Task FlushAsync() => CommitAsync([]);

    public Task EndAsync(RunEnded end) => CommitAsync([end]);

    /// <summary>Writes what is waiting. Unless it was ended, the run is then listed as interrupted.</summary>
    public async ValueTask DisposeAsync()
    {
        _waiting.Writer.TryComplete();
        RequestFlush();
        await _writing.ConfigureAwait(false);
        _claim.Dispose();
    }

    private async Task CommitAsync(JournalEntry[] entries)
    {
        var durable = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        await EnqueueAsync(new Batch(entries, durable)).ConfigureAwait(false);
        RequestFlush();
        await durable.Task.ConfigureAwait(false);
    }

    private void RequestFlush()
    {
        if (_flushRequested.CurrentCount == 0)
            _flushRequested.Release();
    }

    private async Task EnqueueAsync(Batch batch)
    {
        try
        {
            await _waiting.Writer.WriteAsync(batch).ConfigureAwait(false);
        }
        catch (ChannelClosedException)
        {
            throw _failure ?? new ObjectDisposedException(nameof(RunWriter));
        }
    }

    private async Task WriteAllAsync(Task<JournalSystem> starting)
    {
        var taken = new List<Batch>();
        try
        {
            await using var journal = await starting;
            while (await _waiting.Reader.WaitToReadAsync())
            {
                if (_waiting.Reader.Count < EntriesInOneWrite)
                    await _flushRequested.WaitAsync(BatchDelay);
                for (var count = 0; count < EntriesInOneWrite && _waiting.Reader.TryRead(out var batch);)
                {
                    taken.Add(batch);
                    count += batch.Entries.Length;
                }
                await WriteAsync(journal, [.. taken.SelectMany(batch => batch.Entries)]);
                taken.ForEach(batch => batch.Durable?.SetResult());
                taken.Clear();
                await SaveSnapshotIfDueAsync(journal);
            }
        }
        catch (Exception failure)
        {
            _failure =
                failure is FencedException || _database.IsKeyConflict(failure)
                    ? new FencedException(RunId, failure)
                    : _database.Explain(failure);
            _waiting.Writer.TryComplete();
            while (_waiting.Reader.TryRead(out var batch))
                taken.Add(batch);
            taken.ForEach(batch => batch.Durable?.SetException(_failure));
        }
    }

    private async Task WriteAsync(JournalSystem journal, JournalEntry[] entries)
    {
        if (entries.Length == 0)
            return;
        // Folded first, so that an event that no reader could fold never reaches the log.
        foreach (var entry in entries.OfType<EventEntry>())
            _state.Apply(entry.At, entry.Event);
        var rows = Array.ConvertAll(entries, EntryFormat.Encode);
        while (!await TryAsync(() => journal.WriteAsync(_sequence, rows)))
            _database.ShrinkLog();
        _sequence += entries.Length;
        Owner?.Wrote(JournalMark.Of(_sequence, rows[^1]));
        if (Owner is { IsShortOfSpace: true })
            _database.ShrinkLog();
    }

    /// <returns>False when there was no room, and there may be now.</returns>
    private async Task<bool> TryAsync(Func<Task> write)
    {
        try
        {
            await write();
            return true;
        }
        catch (IOException failure) when (failure is not FencedException && Owner is { } owner)
        {
            if (!await owner.TryMakeRoomAsync(failure))
                throw;
            return false;
        }
    }

    private async Task SaveSnapshotIfDueAsync(JournalSystem journal)
    {
        if (_sequence < _snapshotDue)
            return;
        // A snapshot only saves time, so one for which there is no room is left out.
        if (Owner is not { IsShortOfSpace: true } && !await TryAsync(SaveAsync))
            _database.ShrinkLog();
        _snapshotDue = SnapshotDueAfter(_sequence);

        Task SaveAsync() => journal.SaveSnapshotAsync(_sequence, SnapshotFormat.Encode(_state));
    }

    // The larger the state, the rarer its snapshots, so that together they never outgrow the log.
    private long SnapshotDueAfter(long sequence) =>
        sequence + Math.Max(_snapshotInterval, _state.Catalog.Count + _state.Members.Count);

    private readonly record struct Batch(JournalEntry[] Entries, TaskCompletionSource? Durable);
}
