using System.Text;
using System.Text.Json;
using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Status;
using ActorStorage.Journal.Databases;
using ActorStorage.Journal.Format;
using ActorStorage.Protocol.State;

namespace ActorStorage.Journal.Tests.Format;

public class StoredFormatTests
{
    private const string Fixtures = "tests/ActorStorage.Journal.Tests/Fixtures";

    [Fact]
    public void Every_kind_of_entry_is_written_as_it_is_read()
    {
        var first = File.ReadLines(Repository.PathOf($"{Fixtures}/every-kind.jsonl")).ToList();
        var rows = first
            .Concat(File.ReadLines(Repository.PathOf($"{Fixtures}/version-2-kinds.jsonl")))
            .Select(line => new StoredRow(
                $"{KindOf(line)}.v{(first.Exists(old => KindOf(old) == KindOf(line)) ? 1 : 2)}",
                Encoding.UTF8.GetBytes(line)
            ))
            .ToList();

        var again = rows.ConvertAll(row => EntryFormat.Encode(EntryFormat.Decode(row)));

        Assert.Equal(rows.Select(Text), again.Select(Text));
        Assert.Equal(JournalEntry.Kinds.Order(), rows.Select(row => EntryFormat.Decode(row).Kind).Distinct().Order());

        static string KindOf(string line) => JsonElement.Parse(line).GetProperty("kind").GetString();
        static string Text(StoredRow row) => $"{row.Manifest} {Encoding.UTF8.GetString(row.Json)}";
    }

    // The file was written by version 1.0 and is never made anew.
    [Fact]
    public async Task A_journal_of_the_first_format_opens_and_takes_more_runs()
    {
        using var journal = new TestJournal(DatabaseKind.SQLite);
        File.Copy(Repository.PathOf($"{Fixtures}/version-1.db"), journal.Folder[SqliteJournal.FileName]);
        var run = RecordedRun.Named(journal.Database, "latest");

        var (folded, restored) = (new ClusterState(run.Scenario.Protocol), run.Restore());
        foreach (var numbered in run.Entries())
            run.Fold(folded, numbered);
        await journal.WriteAsync("new", files: 1);

        var status = StatusText
            .Of(ClusterStatus.Of(run.Scenario.Protocol, restored.State, run.Last.At, []), View.Status)
            .Text;
        var timeline = run.Entries()
            .Select(numbered => StatusText.Line(numbered.Entry.At, numbered.Entry.Sentence) + "\n");
        Approved.Check($"{Fixtures}/version-1.txt", string.Concat(timeline) + status);
        Assert.NotEqual(0, restored.SnapshotSequence);
        Assert.Equal(JsonSerializer.Serialize(folded), JsonSerializer.Serialize(restored.State));
        Assert.Equal([run.Id, "new"], RunRows.Ids(journal.Database));
    }
}
