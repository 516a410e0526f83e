using ActorStorage.Emulation.Input;

namespace ActorStorage.Imports.Tables;

/// <summary>The header row of a CSV file: the delimiter, the line that it starts on (from 1), and its cells.</summary>
internal sealed record TableHeader(string Delimiter, int Line, string[] Cells)
{
    private const int MostTitleRows = 50,
        MostColumns = 1000;

    private static readonly string[] Delimiters = [",", ";", "\t", "|"];

    /// <summary>Picks the row and the delimiter that show the most known columns.</summary>
    /// <param name="head">The start of the file.</param>
    public static TableHeader Find(string head, string path, IReadOnlyList<Column> known)
    {
        var keys = known.SelectMany(column => column.Keys).ToHashSet();
        var best = Delimiters.SelectMany(delimiter => Candidates(head, delimiter)).MaxBy(Matches);
        return best is not null && Matches(best) > 0
            ? best
            : throw new BadInputException(
                $"{path}: none of the first {MostTitleRows} rows is a header of up to {MostColumns} columns "
                    + $"that names any of: {string.Join(", ", known.Select(column => column.Name).Distinct())}"
            );

        int Matches(TableHeader header) => header.Cells.Count(cell => keys.Contains(Column.KeyOf(cell)));
    }

    private static IEnumerable<TableHeader> Candidates(string head, string delimiter)
    {
        using var records = new CsvRecords(new StringReader(head), delimiter, refuse: null);
        for (var seen = 0; seen <= MostTitleRows && records.MoveNext();)
        {
            var cells = records.Cells();
            if (cells.All(cell => cell == ""))
                continue;
            seen++;
            if (cells.Length <= MostColumns)
                yield return new TableHeader(delimiter, records.Line, cells);
        }
    }
}
