using System.Text.Json;
using ActorStorage.Emulation.Runs;

namespace ActorStorage.Journal.Format;

/// <summary>An entry as one JSON object, the same in the database and in an export.</summary>
internal static class EntryFormat
{
    public static StoredRow Encode(JournalEntry entry) => StoredRow.Of(entry.Kind, entry, WriteFields);

    public static JournalEntry Decode(StoredRow row) => row.Read(ReadFields);

    public static void WriteFields(Utf8JsonWriter json, JournalEntry entry)
    {
        json.Put("at_ms", entry.At);
        json.Put("kind", entry.Kind);
        switch (entry)
        {
            case EventEntry { Event: var happened }:
                EventFormat.Write(json, happened);
                break;
            case RunStarted start:
                WriteStart(json, start);
                break;
            case RunEnded end:
                WriteEnd(json, end);
                break;
            case MessageEntry message:
                json.Put("from", message.From);
                json.Put("to", message.To);
                json.Put("message", message.Name);
                json.Put("detail", message.Detail is "" ? null : message.Detail);
                json.Put("place", message.Place);
                break;
        }
    }

    private static JournalEntry ReadFields(string kind, JsonElement fields)
    {
        if (!fields.GetProperty("kind").ValueEquals(kind))
            throw new FormatException("The kind is not the one in the manifest.");
        var at = fields.Time("at_ms");
        return kind switch
        {
            "run-started" => ReadStart(fields) with { At = at },
            "cut-short" => new CommandCutShort(at),
            "message" => new MessageEntry(
                at,
                fields.NodeIfAny("from"),
                fields.NodeIfAny("to"),
                fields.Text("message"),
                fields.Optional("detail")?.Text() ?? "",
                fields.Optional("place")?.GetInt32()
            ),
            "run-ended" => new RunEnded(
                at,
                fields.Time("elapsed_ms"),
                fields.Optional("collapse_cause") is { } cause ? StoredNames.Causes[cause.Text()] : null,
                fields.Long("crashes"),
                fields.Long("recoveries"),
                fields.Int("files_stored")
            )
            {
                FilesIntact = fields.Optional("files_intact")?.GetInt32(),
                TraceHash = fields.Optional("trace_hash")?.Text(),
                Error = fields.Optional("error")?.Text(),
                WentOnAfterLoss = fields.Optional("went_on_after_loss")?.GetBoolean() ?? false,
            },
            _ => new EventEntry(at, EventFormat.Read(kind, fields)),
        };
    }

    private static void WriteStart(Utf8JsonWriter json, RunStarted start)
    {
        json.Put("mode", StoredNames.Modes[start.Mode]);
        json.WriteString("started", start.Time.UtcDateTime);
        json.Put("name", start.Name);
        json.Put("seed", start.Seed);
        json.Put("messages", start.Messages);
        if (start.Input is { } input)
        {
            json.PutObject("input", () =>
            {
                json.Put("folder", input.Path);
                json.Put("files", input.Files);
                json.Put("passed_over", input.PassedOver);
                if (input.Skipped.Count > 0)
                    json.PutObjects("skipped", input.Skipped, entry => WriteSkipped(json, entry));
            });
        }
        json.Put("scenario", start.Scenario);
    }

    private static void WriteSkipped(Utf8JsonWriter json, SkippedEntry entry)
    {
        json.Put("name", entry.Name);
        json.Put("cause", StoredNames.SkipCauses[entry.Cause]);
        json.Put("reason", entry.Reason);
    }

    private static SkippedEntry ReadSkipped(JsonElement entry) =>
        new(entry.Text("name"), StoredNames.SkipCauses[entry.Text("cause")], entry.Text("reason"));

    private static InputFolder ReadInput(JsonElement input) =>
        new(input.Text("folder"), input.Int("files"), input.List("passed_over", path => path.Text()))
        {
            Skipped = input.Optional("skipped") is null ? [] : input.List("skipped", ReadSkipped),
        };

    private static RunStarted ReadStart(JsonElement fields) =>
        new(
            StoredNames.Modes[fields.Text("mode")],
            fields.GetProperty("started").GetDateTimeOffset(),
            fields.Text("name"),
            fields.Long("seed"),
            fields.Text("scenario")
        )
        {
            Messages = fields.Flag("messages"),
            Input = fields.Optional("input") is { } input ? ReadInput(input) : null,
        };

    private static void WriteEnd(Utf8JsonWriter json, RunEnded end)
    {
        json.Put("elapsed_ms", end.Elapsed);
        json.Put("collapse_cause", end.Collapse is { } cause ? StoredNames.Causes[cause] : null);
        json.Put("crashes", end.Crashes);
        json.Put("recoveries", end.Recoveries);
        json.Put("files_stored", end.FilesStored);
        json.Put("files_intact", end.FilesIntact);
        json.Put("trace_hash", end.TraceHash);
        json.Put("error", end.Error);
        if (end.WentOnAfterLoss)
            json.Put("went_on_after_loss", true);
    }
}
