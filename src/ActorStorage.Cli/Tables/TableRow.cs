using ActorStorage.Emulation.Input;

namespace ActorStorage.Cli.Tables;

/// <summary>The values that a number may take, and the words for them in an error.</summary>
internal sealed record Allowed(string Words, Func<double, bool> Holds)
{
    // Sums and products of numbers within these bounds stay finite.
    private const double Largest = 1e15, Smallest = 1e-15;

    public static Allowed Probability { get; } = new("from 0 to 1", x => x is >= 0 and <= 1);

    public static Allowed NotNegative { get; } = new("from 0 to 1e15", x => x is >= 0 and <= Largest);

    public static Allowed Positive { get; } = new("from 1e-15 to 1e15", x => x is >= Smallest and <= Largest);

    public static Allowed Whole(int least, int most) =>
        new($"a whole number from {least} to {most:N0}", x => double.IsInteger(x) && x >= least && x <= most);

    public double Check(double value, string what) =>
        Holds(value) ? value : throw new BadInputException($"{what} must be {Words}, not {value}");
}

/// <summary>A row of a <see cref="Table"/>. Its errors name the file, the line and the column.</summary>
internal sealed class TableRow(Table table, int line, string[] cells)
{
    public IReadOnlyList<string> Cells => cells;

    /// <summary>Empty where the cell is, or where the table has no such column.</summary>
    public string Text(Column column) => table.PlaceOf(column) is { } place && place < cells.Length ? cells[place] : "";

    public double Number(Column column, Allowed allowed) =>
        OptionalNumber(column, allowed) ?? throw Error(column, "the cell is empty");

    public double? OptionalNumber(Column column, Allowed allowed)
    {
        if (Text(column) is not (not "" and var text))
            return null;
        try
        {
            return allowed.Check(table.Numbers.Parse(text), "the value");
        }
        catch (BadInputException bad)
        {
            throw Error(column, bad.Message);
        }
    }

    public BadInputException Error(Column column, string problem) =>
        new($"{table.Path}, line {line}, column {Spelling.Quote(table.HeaderOf(column))}: {problem}");
}
