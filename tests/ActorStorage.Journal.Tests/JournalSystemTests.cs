using ActorStorage.Emulation.Input;
using ActorStorage.Journal.Databases;
using ActorStorage.Journal.Format;
using Microsoft.Data.Sqlite;

namespace ActorStorage.Journal.Tests;

public class JournalSystemTests
{
    private static readonly StoredRow Row = new(
        "deleted.v1",
        """{"at_ms":9,"kind":"deleted","name":"file 1"}"""u8.ToArray()
    );

    [Theory, OnSqlite, OnPostgres]
    public async Task A_rejected_write_fails_whole_and_leaves_no_gap(DatabaseKind kind)
    {
        using var journal = new TestJournal(kind);
        var run = await journal.WriteAsync("a", files: 1);
        await using var system = await JournalSystem.StartAsync(journal.Database, "a");

        // The plugin rejects a row that cannot be serialized.
        await Assert.ThrowsAsync<IOException>(() => system.WriteAsync(run.Count, [Row, Row with { Json = null }]));

        Assert.Equal(run.Count, journal.Find("a").Count);
        await system.WriteAsync(run.Count, [Row]);
        Assert.Equal(0, journal.Find("a").Restore().State.Catalog.Count);
    }

    [Theory, OnSqlite, OnPostgres]
    public async Task A_writer_that_was_overtaken_before_its_actor_started_is_fenced(DatabaseKind kind)
    {
        using var journal = new TestJournal(kind);
        var run = await journal.WriteAsync("a", files: 2);
        await using var late = await JournalSystem.StartAsync(journal.Database, "a");

        await Assert.ThrowsAsync<FencedException>(() => late.WriteAsync(run.Count - 1, [Row]));

        Assert.Equal(run.Count, journal.Find("a").Count);
    }

    [Fact]
    public async Task The_query_reads_a_journal_of_the_first_release_as_plain_SQL_does()
    {
        using var journal = new TestJournal(DatabaseKind.SQLite);
        File.Copy(
            Repository.PathOf("tests/ActorStorage.Journal.Tests/Fixtures/version-1.db"),
            journal.Folder[SqliteJournal.FileName]
        );
        journal.Execute("DELETE FROM snapshot");
        var run = RecordedRun.Named(journal.Database, "latest");
        await using var system = await JournalSystem.StartAsync(journal.Database, run.Id);

        var restored = await run.RestoreAsync(system);

        Assert.Equal(run.Count, restored.Sequence);
        Assert.True(SnapshotFormat.Encode(run.Restore().State).HasSameContentAs(SnapshotFormat.Encode(restored.State)));
    }

    [Fact]
    public async Task A_row_that_names_another_serializer_is_not_deserialized()
    {
        using var journal = new TestJournal(DatabaseKind.SQLite);
        var run = await journal.WriteAsync("a", files: 2);
        journal.Execute("UPDATE journal SET identifier = 1 WHERE sequence_number = 2");

        var refused = await Assert.ThrowsAsync<JobFailedException>(() => RunWriter.ReopenAsync(run));

        Assert.Contains("Serializer 1 is switched off", refused.Message);
    }

    [Fact]
    public async Task SQLite_syncs_each_commit_whatever_the_connection_was_set_to()
    {
        const int Full = 2;
        using var journal = new TestJournal(DatabaseKind.SQLite);
        var run = await journal.WriteAsync("a", files: 1);

        // The pool hands the plugin this same connection.
        using var pooled = new SqliteConnection(journal.Database.ConnectionString);
        pooled.Open();
        pooled.Execute("PRAGMA synchronous = OFF");
        pooled.Close();
        await using (var system = await JournalSystem.StartAsync(journal.Database, "a"))
            await system.WriteAsync(run.Count, [Row]);

        pooled.Open();
        Assert.Equal(Full, pooled.Number("PRAGMA synchronous"));
    }
}
