using System.Text;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;

namespace ActorStorage.Journal.Replay;

/// <summary>Entries as a sequence diagram: messages are arrows, and events are notes.</summary>
internal static class MermaidDiagram
{
    // Mermaid refuses more than 50,000 characters.
    private const int MostArrows = 600;

    public static void Write(TextWriter output, IEnumerable<NumberedEntry> entries)
    {
        output.WriteLine("sequenceDiagram");
        output.WriteLine($"    participant {NodeId.Supernode}");
        var arrows = 0L;
        var hasMessages = false;
        foreach (var (_, entry) in entries)
        {
            hasMessages |= entry is MessageEntry;
            if (entry is not MessageEntry message)
                output.WriteLine($"    {Line(entry, hasMessages)}: {Escaped($"{entry.At} - {entry.Sentence}")}");
            else if (++arrows <= MostArrows)
                output.WriteLine($"    {message.From}->>{message.To}: {Escaped(message.Label)}");
        }
        if (arrows > MostArrows)
            output.WriteLine($"    Note over {NodeId.Supernode}: {arrows - MostArrows} more messages are left out");
    }

    // In a log without messages, an event is drawn as the arrow of the message that it implies.
    private static string Line(JournalEntry entry, bool hasMessages) =>
        (entry as EventEntry)?.Event switch
        {
            NodeCrashed crashed => $"{crashed.Node}->>{NodeId.Supernode}",
            NodeEvent change => $"Note over {change.Node}",
            SpareChosen chosen when !hasMessages => $"{NodeId.Supernode}->>{chosen.Spare}",
            NodeReplaced replaced when !hasMessages => $"{replaced.Spare}->>{NodeId.Supernode}",
            _ => $"Note over {NodeId.Supernode}",
        };

    // A file's name may hold what Mermaid would take for the end of a line, a comment or HTML.
    private static string Escaped(string text) =>
        string.Concat(
            text.EnumerateRunes()
                .Select(rune =>
                    Rune.IsLetterOrDigit(rune) || (rune.IsAscii && " .,-_()/".Contains((char)rune.Value))
                        ? $"{rune}"
                        : $"#{rune.Value};"
                )
        );
}
