using System.Buffers;
using System.Text;
using System.Text.Json;
using ActorStorage.Emulation.Output;
using ActorStorage.Journal.Format;
using ActorStorage.Protocol.Events;

namespace ActorStorage.Journal.Replay;

internal enum ExportFormat
{
    JsonLines,
    Csv,
    Mermaid,
}

/// <summary>A run's entries for other programs, written as they are read.</summary>
internal static class Exports
{
    public static void Write(TextWriter output, ExportFormat format, IEnumerable<NumberedEntry> entries)
    {
        switch (format)
        {
            case ExportFormat.Mermaid:
                MermaidDiagram.Write(output, entries);
                break;
            case ExportFormat.Csv:
                WriteCsv(output, entries);
                break;
            default:
                foreach (var numbered in entries)
                    output.WriteLine(JsonLine(numbered));
                break;
        }
    }

    /// <summary>The stored fields, after the entry's number.</summary>
    public static string JsonLine(NumberedEntry numbered)
    {
        var bytes = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(bytes, StoredRow.Plain))
        {
            json.WriteStartObject();
            json.WriteNumber("sequence", numbered.Sequence);
            json.WriteNumber("at_hours", numbered.Entry.At.Hours);
            EntryFormat.WriteFields(json, numbered.Entry);
            json.WriteEndObject();
        }
        return Encoding.UTF8.GetString(bytes.WrittenSpan);
    }

    private static void WriteCsv(TextWriter output, IEnumerable<NumberedEntry> entries)
    {
        CsvText.WriteRow(output, ["sequence", "at_hours", "kind", "nodes", "recovery", "text"]);
        foreach (var (sequence, entry) in entries)
        {
            var recovery = ((entry as EventEntry)?.Event as RecoveryEvent)?.Recovery;
            CsvText.WriteRow(
                output,
                [sequence, entry.At.Hours, entry.Kind, string.Join(' ', entry.Nodes), recovery, entry.Sentence]
            );
        }
    }
}
