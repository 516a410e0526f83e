using System.Globalization;
using ActorStorage.Emulation.Input;
using CsvHelper;
using CsvHelper.Configuration;

namespace ActorStorage.Cli.Tables;

/// <summary>The one reader of users' CSV files, however a spreadsheet saved them.</summary>
internal sealed class Table
{
    public const int MostRows = 1_000_000;
    private const long MostBytes = 64_000_000;
    private const int MostTitleRows = 50, MostColumns = 1000;

    private static readonly string[] Delimiters = [",", ";", "\t", "|"];
    private static readonly string[] TotalLabels = ["total", "totals", "grandtotal", "sum", "summe", "gesamt"];

    private readonly string[] _header, _keys;
    private readonly Dictionary<Column, int?> _places = [];
    private readonly List<TableRow> _rows = [];

    private Table(string path, string[] header, string delimiter, DecimalMark? mark)
    {
        (Path, _header, _keys) = (path, header, Array.ConvertAll(header, Column.KeyOf));
        Numbers = new TableNumbers(_rows, mark, commaDelimited: delimiter == ",");
    }

    public string Path { get; }

    public IReadOnlyList<TableRow> Rows => _rows;

    public TableNumbers Numbers { get; }

    /// <summary>The header is the row, and the delimiter the one, that shows most of the known columns.</summary>
    public static Table Read(string path, IReadOnlyList<Column> known, TableOptions options)
    {
        var text = TextFile.Read(path, MostBytes, options.Warn);
        var keys = known.SelectMany(column => column.Keys).ToHashSet();
        var (delimiter, headerLine, header, matches) = Delimiters
            .SelectMany(tried => Records(text, tried, _ => { }).Take(MostTitleRows + 1)
                .Where(row => row.Cells.Length <= MostColumns)
                .Select(row => (tried, row.Line, row.Cells, Matches: row.Cells.Count(cell => keys.Contains(Column.KeyOf(cell))))))
            .DefaultIfEmpty().MaxBy(candidate => candidate.Matches);
        if (matches == 0)
        {
            throw new BadInputException(
                $"{path}: none of the first {MostTitleRows} rows is a header of up to {MostColumns} columns "
                + $"that names any of: {string.Join(", ", known.Select(column => column.Name).Distinct())}");
        }
        var table = new Table(path, header, delimiter, options.Mark);
        foreach (var (line, cells) in Records(text, delimiter, RefuseOpenQuote).Where(row => row.Line > headerLine))
            table.Add(line, cells);
        table.LeaveOutTotal(options.Warn);
        return table._rows is [] ? throw new BadInputException($"{path} has no rows below its header") : table;

        void RefuseOpenQuote(int line)
        {
            if (line > headerLine)
                throw new BadInputException($"{path}, line {line}: a quoted cell is not closed where it should be");
        }
    }

    public bool Has(Column column) => PlaceOf(column) is not null;

    /// <param name="advice">What to do about it, if there is more to say than adding the column.</param>
    public void Require(Column column, string advice = "")
    {
        if (!Has(column))
            throw new BadInputException(
                $"{Path} has no column {Spelling.Quote(column.Name)} among {Spelling.Quote(string.Join(", ", _header))}{advice}");
    }

    public string HeaderOf(Column column) => PlaceOf(column) is { } place ? _header[place] : column.Name;

    public int? PlaceOf(Column column)
    {
        if (_places.TryGetValue(column, out var known))
            return known;
        var key = column.Keys.FirstOrDefault(_keys.Contains);
        if (_keys.Count(other => other == key) > 1)
            throw new BadInputException($"{Path} has two columns named {Spelling.Quote(_header[Array.IndexOf(_keys, key)])}");
        return _places[column] = key is null ? null : Array.IndexOf(_keys, key);
    }

    private void Add(int line, string[] cells)
    {
        var isRemark = cells[0] is ['#', ..] or "```" && cells.Skip(1).All(cell => cell == "");
        // Files that were joined end to end repeat their header.
        if (isRemark || cells.Select(Column.KeyOf).SequenceEqual(_keys))
            return;
        if (cells.Skip(_header.Length).Any(cell => cell != ""))
        {
            throw new BadInputException($"{Path}, line {line}: {cells.Length} cells under a header of {_header.Length}; "
                + "put quotes around a value that holds the delimiter");
        }
        if (_rows.Count == MostRows)
            throw new BadInputException($"{Path} is past the limit of {MostRows:N0} rows");
        _rows.Add(new TableRow(this, line, cells));
    }

    // A spreadsheet's sums would count every row twice.
    private void LeaveOutTotal(Action<string> warn)
    {
        if (_rows is not [.., var before, var last] || !IsTotal(last) || IsTotal(before))
            return;
        warn($"{Path}: the last row is a total, and is left out");
        _rows.RemoveAt(_rows.Count - 1);

        static bool IsTotal(TableRow row) => TotalLabels.Contains(Column.KeyOf(row.Cells.First(cell => cell != "")));
    }

    // Text pasted from a web page brings marks and spaces that cannot be seen.
    private static string Clean(string cell) => cell.Trim().Trim('\uFEFF', '\u200B').Replace('\u00A0', ' ');

    private static IEnumerable<(int Line, string[] Cells)> Records(string text, string delimiter, Action<int> onOpenQuote)
    {
        var line = 1;
        using var parser = new CsvParser(new StringReader(text), new CsvConfiguration(CultureInfo.InvariantCulture)
        {
            Delimiter = delimiter,
            IgnoreBlankLines = false,
            TrimOptions = TrimOptions.Trim,
            // A quote inside a cell is an inch mark. One that opens a cell and stays open would swallow the rows below.
            BadDataFound = bad =>
            {
                if (bad.Field.TrimStart().StartsWith('"'))
                    onOpenQuote(line);
            },
        });
        for (; parser.Read(); line = parser.RawRow + 1)
        {
            var cells = Array.ConvertAll(parser.Record!, Clean);
            if (cells.Any(cell => cell != ""))
                yield return (line, cells);
        }
    }
}
