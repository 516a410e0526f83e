using ActorStorage.Emulation.Input;

namespace ActorStorage.Imports.Tables;

/// <summary>The one reader of users' CSV files, however they were saved. Its rows can be gone through once.</summary>
internal sealed class TableReader : IDisposable
{
    private const int MostLoadedRows = 1_000_000;
    private const long MostLoadedBytes = 64_000_000;

    private static readonly string[] TotalLabels = ["total", "totals", "grandtotal", "sum", "summe", "gesamt"];

    private readonly TableSource _source;
    private readonly IReadOnlyList<Column> _known;
    private readonly TableOptions _options;
    private readonly Stream _bytes;
    private readonly TextStream _text;
    private readonly TableHeader _header;
    private readonly string _firstKey;

    /// <param name="known">The columns by which the header is found.</param>
    public TableReader(TableSource source, IReadOnlyList<Column> known, TableOptions options)
    {
        _source = source;
        _known = known;
        _options = options;
        _bytes = source.Open();
        try
        {
            _text = new TextStream(_bytes, source.Name, options.Warn);
            _header = TableHeader.Find(_text.Head, source.Name, known);
        }
        catch
        {
            _bytes.Dispose();
            throw;
        }
        _firstKey = Column.KeyOf(_header.Cells[0]);
        Table = new Table(source.Name, _header, options, AllCells());
    }

    public Table Table { get; }

    /// <summary>Fills <see cref="Table.Rows"/>, with at least one row.</summary>
    public Table Load()
    {
        CheckSize(_source.Length ?? 0);
        List<TableRow> rows = [];
        foreach (var row in WithoutTotal(Rows(wanted: null)))
        {
            CheckSize(_text.BytesRead);
            if (rows.Count == MostLoadedRows)
                throw new BadInputException($"{Table.Path} is past the limit of {MostLoadedRows:N0} rows");
            rows.Add(row);
        }
        if (rows is [])
            throw new BadInputException($"{Table.Path} has no rows below its header");
        Table.Rows = rows;
        return Table;

        void CheckSize(long bytes)
        {
            if (bytes <= MostLoadedBytes)
                return;
            throw new BadInputException($"{Table.Path} is past the limit of {Quantities.FormatSize(MostLoadedBytes)}");
        }
    }

    /// <summary>Any number of rows, none of which is kept. Cells outside these columns may read as empty.</summary>
    public IEnumerable<TableRow> Stream(IEnumerable<Column> columns) =>
        WithoutTotal(Rows([.. columns.Select(Table.IndexOf).OfType<int>().Append(0).Distinct().Order()]));

    public void Dispose()
    {
        _text.Dispose();
        _bytes.Dispose();
    }

    private IEnumerable<TableRow> Rows(int[]? wanted)
    {
        using var records = new CsvRecords(_text, _header.Delimiter, Refuse);
        while (records.MoveNext())
        {
            _options.Cancellation.ThrowIfCancellationRequested();
            if (records.Line <= _header.Line)
                continue;
            if (wanted is not null && IsPlainRow(records))
            {
                yield return new TableRow(Table, records.Line, Pick(records, wanted));
                continue;
            }
            var cells = records.Cells();
            if (HoldsData(cells, records.Line))
                yield return new TableRow(Table, records.Line, cells);
        }
    }

    // The fast path of a streamed table: such a record is no comment, no repeated header, and has no open quote.
    private bool IsPlainRow(CsvRecords records) =>
        records.Count == _header.Cells.Length
        && records.Count > 1
        && !records.SpansLines
        && records[0] is [not '#', ..] first
        && !StartsLikeHeader(first);

    private bool StartsLikeHeader(string cell) => Column.KeyOf(cell) == _firstKey;

    private static string[] Pick(CsvRecords records, int[] indexes)
    {
        var cells = new string[indexes[^1] + 1];
        Array.Fill(cells, "");
        foreach (var index in indexes)
            cells[index] = records[index];
        return cells;
    }

    private bool HoldsData(string[] cells, int line)
    {
        var isRemark = cells[0] is "" or ['#', ..] or "```" && cells.Skip(1).All(cell => cell == "");
        // Files that were joined end to end repeat their header.
        if (isRemark || Table.IsHeader(cells))
            return false;
        if (cells.Skip(_header.Cells.Length).Any(cell => cell != ""))
        {
            Refuse(
                line,
                $"{cells.Length} cells under a header of {_header.Cells.Length}; "
                    + "put quotes around a value that holds the delimiter"
            );
        }
        return true;
    }

    // Leaves out a last row of totals, as spreadsheets add, which would count every row twice.
    private IEnumerable<TableRow> WithoutTotal(IEnumerable<TableRow> rows)
    {
        TableRow? before = null,
            last = null;
        foreach (var row in rows)
        {
            if (last is not null)
                yield return last;
            before = last;
            last = row;
        }
        if (last is null)
            yield break;
        if (before is not null && IsTotal(last) && !IsTotal(before))
            _options.Warn($"{Table.Path}: the last row is a total, and is left out");
        else
            yield return last;

        static bool IsTotal(TableRow row) => TotalLabels.Contains(Column.KeyOf(row.Cells.First(cell => cell != "")));
    }

    // A table that is streamed has to be read a second time for this, which a pipe cannot be.
    private IEnumerable<string> AllCells()
    {
        using var again =
            Table.Rows is [] && _source.Length is not null
                ? new TableReader(_source, _known, _options with { Warn = _ => { } })
                : null;
        foreach (var cell in (again?.Rows(wanted: null) ?? Table.Rows).SelectMany(row => row.Cells))
            yield return cell;
    }

    private void Refuse(int line, string problem)
    {
        if (line > _header.Line)
            throw new BadInputException($"{Table.Path}, line {line}: {problem}");
    }
}
