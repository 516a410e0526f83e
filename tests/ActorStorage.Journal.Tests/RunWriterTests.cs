using ActorStorage.Journal.Format;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.State;
using static ActorStorage.Journal.Tests.TestJournal;

namespace ActorStorage.Journal.Tests;

public class RunWriterTests
{
    [Theory, OnSqlite, OnPostgres]
    public async Task A_run_that_is_reopened_goes_on_from_its_state(DatabaseKind kind)
    {
        using var journal = new TestJournal(kind);
        var (writer, state) = await RunWriter.ReopenAsync(await journal.WriteAsync("a", files: 3));
        await using (writer)
            await writer.EndAsync(RunEnded.Of(new Duration(3), state));

        (writer, state) = await RunWriter.ReopenAsync(journal.Find("a"));
        await using (writer)
            await writer.AppendAsync([new TimedEvent(new Duration(4), new FileDeleted("file 2"))]);

        Assert.Equal(3, state.Catalog.Count);
        Assert.Equal(["file 1", "file 3"], journal.Find("a").Restore().State.Catalog.Files.Select(file => file.Name));
    }

    [Theory, OnSqlite, OnPostgres]
    public async Task Of_two_writers_that_restored_one_run_only_one_ever_appends(DatabaseKind kind)
    {
        using var journal = new TestJournal(kind);
        var run = await journal.WriteAsync("a", files: 1);
        await using var winner = (await RunWriter.ReopenAsync(run)).Writer;
        await using var loser = (await RunWriter.ReopenAsync(run)).Writer;

        await winner.AppendAsync([Stored(2)]);
        Task[] attempts = [loser.AppendAsync([Stored(10), Stored(11)]), loser.AppendAsync([Stored(12)])];

        foreach (var attempt in attempts)
            await Assert.ThrowsAsync<FencedException>(() => attempt);
        await Assert.ThrowsAsync<FencedException>(() => loser.AppendAsync([Stored(13)]));
        await winner.AppendAsync([Stored(3)]);
        Assert.Equal(["file 1", "file 2", "file 3"], run.Restore().State.Catalog.Files.Select(file => file.Name));
    }

    [Theory, OnSqlite, OnPostgres]
    public async Task A_run_is_running_until_it_is_finished_or_its_writer_is_gone(DatabaseKind kind)
    {
        using var journal = new TestJournal(kind);
        await using var finishing = RunWriter.Create(journal.Database, "finishing", Start);
        await finishing.FlushAsync();
        Assert.Equal(RunStatus.Running, journal.Find("finishing").Status);

        await journal.WriteAsync("dropped", files: 1);
        await finishing.EndAsync(RunEnded.Of(Duration.Zero, journal.Find("finishing").Restore().State));

        Assert.Equal(RunStatus.Finished, journal.Find("finishing").Status);
        Assert.Equal(RunStatus.Interrupted, journal.Find("dropped").Status);
    }

    [Theory, OnSqlite, OnPostgres]
    public async Task Runs_that_start_at_once_in_an_empty_journal_all_succeed(DatabaseKind kind)
    {
        using var journal = new TestJournal(kind);

        var runs = await Task.WhenAll(
            Enumerable.Range(1, 4).Select(run => Task.Run(() => journal.WriteAsync($"{run}", files: run)))
        );

        Assert.Equal([1, 2, 3, 4], runs.Select(run => run.Restore().State.Catalog.Count));
    }

    [Theory, OnSqlite, OnPostgres]
    public async Task A_snapshot_of_a_hundred_thousand_files_is_saved_and_restored(DatabaseKind kind)
    {
        using var journal = new TestJournal(kind);
        var run = await journal.WriteAsync("a", files: 0);
        var state = new ClusterState(run.Scenario.Protocol);
        foreach (var stored in Enumerable.Range(1, 100_000).Select(Stored))
            state.Apply(stored.At, stored.Event);
        var snapshot = SnapshotFormat.Encode(state);

        await using (var system = await JournalSystem.StartAsync(journal.Database, "a"))
            await system.SaveSnapshotAsync(1, snapshot);

        Assert.True(snapshot.HasSameContentAs(SnapshotFormat.Encode(run.Restore().State)));
    }

    [Theory, OnSqlite, OnPostgres]
    public async Task A_restore_reads_only_the_entries_after_the_last_snapshot(DatabaseKind kind)
    {
        using var journal = new TestJournal(kind);
        var (writer, _) = await RunWriter.ReopenAsync(await journal.WriteAsync("a", files: 20, snapshotInterval: 10));
        await using (writer)
            await writer.AppendAsync([Stored(21)]);
        journal.Execute("DELETE FROM journal WHERE sequence_number = 5");

        var position = journal.Find("a").Restore();

        Assert.Equal((21, 22, 21), (position.State.Catalog.Count, position.Sequence, position.SnapshotSequence));
    }
}
