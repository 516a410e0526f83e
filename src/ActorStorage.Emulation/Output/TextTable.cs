using ActorStorage.Emulation.Input;

namespace ActorStorage.Emulation.Output;

/// <summary>Plain aligned columns, which read the same on a terminal, through a pipe and in a transcript.</summary>
internal static class TextTable
{
    public static void Write(TextWriter output, IReadOnlyList<string> header, IEnumerable<IReadOnlyList<string>> rows)
    {
        var lines = rows.Prepend(header).Select(row => row.Select(UserText.Printable).ToArray()).ToList();
        var widths = header.Select((_, column) => lines.Max(line => line[column].Length)).ToArray();
        foreach (var line in lines)
            output.WriteLine(string.Join("  ", line.Select((cell, column) => cell.PadRight(widths[column]))).TrimEnd());
    }
}
