using System.Text;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Journal.Replay;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;

namespace ActorStorage.Journal.Tests.Replay;

public class VerificationTests
{
    private static readonly Scenario Quiet = Scenario.Parse("failures.model = none, run.sample-files = 2");

    [Theory, OnSqlite, OnPostgres]
    public async Task An_altered_event_is_named(DatabaseKind kind)
    {
        using var journal = new TestJournal(kind);
        var run = await Session(journal);
        var crash = run.Entries().Single(numbered => numbered.Entry.Kind == "crashed").Sequence;
        Assert.True(Verify(journal, run).Verified);

        Alter(journal, run, crash, "\"n2\"", "\"n3\"");

        var result = Verify(journal, run);
        Assert.Equal((false, crash), (result.Verified, result.Sequence));
        Assert.Contains(
            "the journal has 'n3 crashes' at 0h, but the re-execution has 'n2 crashes' at 0h",
            result.Explanation
        );
    }

    [Fact]
    public async Task No_entry_can_be_moved_in_time_or_removed_unnoticed()
    {
        using var journal = new TestJournal(DatabaseKind.SQLite);
        var run = await Session(journal);

        for (var sequence = 1; sequence <= run.Count; sequence++)
        {
            Alter(journal, run, sequence, "{\"at_ms\":", "{\"at_ms\":7,\"was\":");
            Assert.Equal(sequence, Verify(journal, run).Sequence);
            Alter(journal, run, sequence, "{\"at_ms\":7,\"was\":", "{\"at_ms\":");
        }
        journal.Execute("DELETE FROM journal WHERE sequence_number = 4");
        Assert.Contains("entry 4 is missing", Verify(journal, run).Explanation);
    }

    [Theory]
    [InlineData("crash n9999", "the re-execution fails")]
    [InlineData("status", "never journalled")]
    [InlineData("crash n3", "'n3 crashes'")]
    public async Task An_altered_command_fails_the_check(string command, string explanation)
    {
        using var journal = new TestJournal(DatabaseKind.SQLite);
        var run = await Session(journal);

        Alter(
            journal,
            run,
            run.Entries().First(numbered => numbered.Entry.Kind == "command").Sequence,
            "crash n2",
            command
        );

        Assert.False(Verify(journal, run).Verified);
        Assert.Contains(explanation, Verify(journal, run).Explanation);
    }

    [Fact]
    public async Task An_altered_snapshot_fails_the_check()
    {
        using var journal = new TestJournal(DatabaseKind.SQLite);
        var run = await Session(journal);

        journal.Execute("""UPDATE snapshot SET snapshot = replace(CAST(snapshot AS TEXT), '"epoch":1', '"epoch":2')""");

        Assert.Matches("^the snapshot after event .* differs", Verify(journal, run).Explanation);
    }

    [Fact]
    public async Task A_log_that_stops_early_is_checked_as_far_as_it_goes()
    {
        using var journal = new TestJournal(DatabaseKind.SQLite);
        var run = await Session(journal);

        journal.Execute("DELETE FROM journal WHERE sequence_number > 7");

        Assert.Equal(
            new VerificationResult(true, "re-executing it gives the same 7 events, as far as the log goes"),
            Verify(journal, run)
        );
    }

    [Fact]
    public async Task Nothing_after_a_command_that_was_cut_short_is_called_verified()
    {
        using var journal = new TestJournal(DatabaseKind.SQLite);
        var run = await Session(journal);
        journal.Execute("DELETE FROM journal WHERE sequence_number > 7; DELETE FROM snapshot");
        await using var writer = (await RunWriter.ReopenAsync(journal.Find(run.Id))).Writer;

        writer.Append(new CommandCutShort(Duration.Zero));
        await writer.FlushAsync();
        Assert.True(Verify(journal, run).Verified);
        await writer.AppendAsync([new TimedEvent(Duration.Zero, new CommandGiven("heal", Timed: false))]);

        Assert.False(Verify(journal, run).Verified);
        Assert.Contains("cut short", Verify(journal, run).Explanation);
    }

    [Fact]
    public async Task A_session_that_put_and_got_local_files_writes_none_and_names_one_that_has_changed()
    {
        using var journal = new TestJournal(DatabaseKind.SQLite);
        var (source, copy) = (journal.Folder.Write("source", "one"), journal.Folder["copy"]);
        var run = await JournalledConsole.RunAsync(
            journal.Database,
            Quiet,
            [$"put \"{source}\" a", $"get a \"{copy}\""]
        );
        File.Delete(copy);

        Assert.True(Verify(journal, run).Verified);
        Assert.False(File.Exists(copy));
        journal.Folder.Write("source", "two");
        Assert.Contains($"the input file {source} may have changed", Verify(journal, run).Explanation);
    }

    private static Task<RecordedRun> Session(TestJournal journal) =>
        JournalledConsole.RunAsync(journal.Database, Quiet, ["crash n2", "advance 100h", "read absent", "write a 1kB"]);

    private static VerificationResult Verify(TestJournal journal, RecordedRun run) =>
        Verification.Of(journal.Find(run.Id), journal.Folder.Root, CancellationToken.None);

    private static void Alter(TestJournal journal, RecordedRun run, long sequence, string from, string to)
    {
        var json = Encoding.UTF8.GetString(RunRows.Page(journal.Database, run.Id, sequence - 1, size: 1)[0].Row.Json);
        var altered = Encoding.UTF8.GetBytes(json.Replace(from, to));
        journal.Execute("UPDATE journal SET message = @p0 WHERE sequence_number = @p1", altered, sequence);
    }
}
