using ActorStorage.Emulation.Input;

namespace ActorStorage.Imports.Tables;

/// <summary>A row of a <see cref="Table"/>. Its errors name the file, the line and the column.</summary>
internal sealed class TableRow(Table table, int line, string[] cells)
{
    public IReadOnlyList<string> Cells => cells;

    /// <summary>The file and the line.</summary>
    public string Location => $"{table.Path}, line {line}";

    /// <summary>Empty where the cell is, or where the table has no such column.</summary>
    public string Text(Column column) => table.IndexOf(column) is { } index && index < cells.Length ? cells[index] : "";

    public string RequiredText(Column column)
    {
        var text = Text(column);
        if (text == "")
            throw Error(column, "the cell is empty");
        return text;
    }

    public DateOnly Date(Column column) => OptionalDate(column) ?? throw Error(column, "the cell is empty");

    public DateOnly? OptionalDate(Column column) => Parsed(column, table.Dates.Parse);

    public double Number(Column column, AllowedRange allowed) =>
        OptionalNumber(column, allowed) ?? throw Error(column, "the cell is empty");

    public double? OptionalNumber(Column column, AllowedRange allowed) =>
        Parsed(column, text => allowed.Check(table.Numbers.Parse(text), "the value"));

    public BadInputException Error(Column column, string problem) =>
        new($"{Location}, column {UserText.Quote(table.HeaderOf(column))}: {problem}");

    private T? Parsed<T>(Column column, Func<string, T> parse)
        where T : struct
    {
        var text = Text(column);
        if (text == "")
            return null;
        try
        {
            return parse(text);
        }
        catch (BadInputException bad)
        {
            throw Error(column, bad.Message);
        }
    }
}
