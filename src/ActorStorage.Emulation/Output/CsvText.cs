using System.Globalization;

namespace ActorStorage.Emulation.Output;

/// <summary>Writes CSV that is safe to open in a spreadsheet, with numbers in the invariant culture.</summary>
internal static class CsvText
{
    public static void WriteRow(TextWriter output, IEnumerable<object?> cells) =>
        output.WriteLine(string.Join(',', cells.Select(Cell)));

    private static string Cell(object? value)
    {
        var text = Convert.ToString(value, CultureInfo.InvariantCulture) ?? "";
        // A spreadsheet would run such text as a formula.
        if (value is string && text is ['=' or '+' or '-' or '@' or '\t' or '\r', ..])
            text = "'" + text;
        return text.AsSpan().ContainsAny(",;\"\n\r") ? $"\"{text.Replace("\"", "\"\"")}\"" : text;
    }
}
