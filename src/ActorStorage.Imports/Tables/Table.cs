using ActorStorage.Emulation.Input;

namespace ActorStorage.Imports.Tables;

/// <summary>A user's CSV file: its columns, how it writes numbers and dates, and its rows once loaded.</summary>
internal sealed class Table
{
    private readonly string[] _header,
        _keys;
    private readonly Dictionary<Column, int?> _indexes = [];

    /// <param name="allCells">Is gone through only if some number or date has two readings.</param>
    public Table(string path, TableHeader header, TableOptions options, IEnumerable<string> allCells)
    {
        Path = path;
        _header = header.Cells;
        _keys = Array.ConvertAll(_header, Column.KeyOf);
        Numbers = new TableNumbers(allCells, options.Mark, commaDelimited: header.Delimiter == ",");
        Dates = new TableDates(allCells, options.DateOrder, System.IO.Path.GetFileName(path));
    }

    public string Path { get; }

    public IReadOnlyList<string> Header => _header;

    /// <summary>Empty unless the table was loaded whole.</summary>
    public IReadOnlyList<TableRow> Rows { get; set; } = [];

    public TableNumbers Numbers { get; }

    public TableDates Dates { get; }

    /// <summary>Loads one file whole.</summary>
    /// <param name="known">The columns by which the header is found.</param>
    public static Table Read(string path, IReadOnlyList<Column> known, TableOptions options)
    {
        using var reader = new TableReader(TableSource.OfFile(path), known, options);
        return reader.Load();
    }

    public bool Has(Column column) => IndexOf(column) is not null;

    /// <param name="advice">What to do about it, if there is more to say than adding the column.</param>
    public void Require(Column column, string advice = "")
    {
        if (Has(column))
            return;
        var headers = UserText.Quote(string.Join(", ", _header));
        throw new BadInputException($"{Path} has no column {UserText.Quote(column.Name)} among {headers}{advice}");
    }

    public string HeaderOf(Column column) => IndexOf(column) is { } index ? _header[index] : column.Name;

    /// <summary>The index of the column among the cells of a row; null if the table lacks it.</summary>
    public int? IndexOf(Column column)
    {
        if (_indexes.TryGetValue(column, out var known))
            return known;
        var key = column.Keys.FirstOrDefault(_keys.Contains);
        int? index = key is null ? null : Array.IndexOf(_keys, key);
        if (index is { } first && first != Array.LastIndexOf(_keys, key))
            throw new BadInputException($"{Path} has two columns named {UserText.Quote(_header[first])}");
        _indexes[column] = index;
        return index;
    }

    public bool IsHeader(string[] cells) => cells.Select(Column.KeyOf).SequenceEqual(_keys);
}
