using ActorStorage.Emulation.Input;
using ActorStorage.Journal.Databases;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using Microsoft.Data.Sqlite;
using static ActorStorage.Journal.Tests.TestJournal;

namespace ActorStorage.Journal.Tests;

public class JournalFailureTests
{
    [Theory, OnSqlite, OnPostgres]
    public async Task A_journal_from_a_newer_version_is_neither_read_nor_written(DatabaseKind kind)
    {
        using var journal = new TestJournal(kind);
        await journal.WriteAsync("a", files: 1);
        journal.Execute("UPDATE journal_format SET version = 2");

        Assert.Contains("newer version", Assert.Throws<JobFailedException>(() => journal.Find("a")).Message);
        Assert.Contains(
            "newer version",
            Assert.Throws<JobFailedException>(() => RunWriter.Create(journal.Database, "b", Start)).Message
        );
        journal.Execute("UPDATE journal_format SET version = 1");
        Assert.Equal(["a"], RunRows.Ids(journal.Database));
    }

    [Theory]
    [InlineData("manifest = 'stored.v3'", "newer version")]
    [InlineData("manifest = 'deleted.v1'", "entry 2 cannot be read")]
    [InlineData("message = substr(message, 1, 20)", "entry 2 cannot be read")]
    [InlineData(
        """manifest = 'repaired.v1', message = '{"at_ms":0,"kind":"repaired","node":"n99"}'""",
        "entry 2 cannot follow"
    )]
    public async Task An_entry_that_cannot_be_used_is_named(string change, string error)
    {
        using var journal = new TestJournal(DatabaseKind.SQLite);
        var run = await journal.WriteAsync("a", files: 2);

        journal.Execute($"UPDATE journal SET {change} WHERE sequence_number = 2");

        Assert.Contains(error, Assert.Throws<JobFailedException>(run.Restore).Message);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(4096)]
    public async Task A_damaged_file_is_refused_and_left_as_it_is(int offset)
    {
        using var journal = new TestJournal(DatabaseKind.SQLite);
        await journal.WriteAsync("a", files: 1);
        var bytes = File.ReadAllBytes(journal.Folder[SqliteJournal.FileName]);
        bytes.AsSpan(offset, 100).Fill(0xEE);
        var path = journal.Folder.Write(SqliteJournal.FileName, bytes);

        Assert.Contains(
            "is damaged",
            Assert.Throws<JobFailedException>(() => RunWriter.Create(journal.Database, "b", Start)).Message
        );
        Assert.Contains("is damaged", Assert.Throws<JobFailedException>(() => journal.Find("a")).Message);
        Assert.Equal(bytes, File.ReadAllBytes(path));
    }

    [Theory, OnSqlite, OnPostgres]
    public async Task A_locked_database_is_refused_and_can_still_be_read(DatabaseKind kind)
    {
        using var journal = new TestJournal(kind, lockSeconds: 1);
        await journal.WriteAsync("a", files: 1);

        using (journal.Lock())
        {
            Assert.Contains(
                "is locked",
                Assert.Throws<JobFailedException>(() => RunWriter.Create(journal.Database, "b", Start)).Message
            );
            Assert.Equal(["a"], RunRows.Ids(journal.Database));
        }
    }

    [Fact]
    public async Task A_full_disk_ends_the_writer_and_keeps_all_that_was_durable()
    {
        using var journal = new TestJournal(DatabaseKind.SQLite);
        var run = await journal.WriteAsync("a", files: 2);
        await using var writer = (await RunWriter.ReopenAsync(run)).Writer;
        // The writer takes this connection from the pool, and SQLite reports its limit as it does a full disk.
        using (var pooled = new SqliteConnection(journal.Database.ConnectionString))
        {
            pooled.Open();
            pooled.Execute("PRAGMA max_page_count = 1");
        }

        var failure = await Assert.ThrowsAsync<JobFailedException>(() =>
            writer.AppendAsync(Enumerable.Range(3, 500).Select(Stored))
        );

        Assert.Contains("the disk is full", failure.Message);
        Assert.Same(
            failure,
            Assert.Throws<JobFailedException>(() => writer.Append(new CommandCutShort(Duration.Zero)))
        );
        Assert.Equal(2, run.Restore().State.Catalog.Count);
    }

    [Theory, OnSqlite, OnPostgres]
    public async Task A_stalled_database_holds_the_run_back_and_loses_nothing(DatabaseKind kind)
    {
        const int entries = RunWriter.MostWaiting + RunWriter.EntriesInOneWrite + 100;
        using var journal = new TestJournal(kind);
        await using var writer = RunWriter.Create(journal.Database, "a", Start);
        await writer.FlushAsync();
        var appended = 0;
        var run = new Thread(() =>
        {
            for (; appended < entries; Interlocked.Increment(ref appended))
                writer.Append(new EventEntry(new Duration(appended), new FileDeleted("a")));
        });

        using (journal.Lock())
        {
            run.Start();
            SpinWait.SpinUntil(() =>
                !run.IsAlive || (appended >= RunWriter.MostWaiting && run.ThreadState == ThreadState.WaitSleepJoin)
            );
            Assert.InRange(appended, RunWriter.MostWaiting, entries - 100);
        }
        run.Join();
        await writer.FlushAsync();

        var times = journal.Find("a").Entries(after: 1).Select(numbered => (int)numbered.Entry.At.Milliseconds);
        Assert.Equal(Enumerable.Range(0, entries), times);
    }

    [Theory]
    [InlineData("Host=localhost;Username=me;Password=s3cret;Port=1;Database=runs")]
    [InlineData("postgresql://me:s3cret@localhost:1/runs?sslmode=verify-full&application_name=x")]
    public void Either_spelling_of_a_connection_string_is_read_and_its_password_is_not_shown(string address)
    {
        var settings = PostgresAddress.Parse(address);

        Assert.Equal(
            ("localhost", 1, "me", "s3cret", "runs"),
            (settings.Host, settings.Port, settings.Username, settings.Password, settings.Database)
        );
        Assert.Equal("in PostgreSQL at localhost:1", JournalDatabase.At("", address).Name);
    }

    [Theory]
    [InlineData("")]
    [InlineData("s3cret")]
    [InlineData("Host=localhost Password=s3cret")]
    [InlineData("Host=localhost;Password=a;s3cret=b")]
    [InlineData("Host=localhost;Port=s3cret")]
    [InlineData("postgres://me:s3cret#1@localhost/runs")]
    public void A_connection_string_that_cannot_be_read_is_not_quoted(string address) =>
        Assert.DoesNotContain(
            "s3cret",
            Assert.Throws<BadInputException>(() => JournalDatabase.At("", address)).ToString()
        );
}
