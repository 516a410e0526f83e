using ActorStorage.Emulation.Input;
using ActorStorage.Imports.Tables;

namespace ActorStorage.Imports.Fleets;

/// <summary>
/// Warns when rows are added into one group although an unused column tells them apart, since they may be of different
/// models.
/// </summary>
internal sealed class PooledColumns(FleetOptions options)
{
    private const int MostNamed = 5;

    // Among single drives, a column of numbers with more values than this is a measurement and not a kind.
    private const int MostNumberedKinds = 20;

    private readonly List<FleetLayout> _tables = [];
    private readonly List<string> _unusedInLogs = [];

    public void Add(FleetLayout layout)
    {
        if (layout.Shape != FleetShape.DailyLog)
            _tables.Add(layout);
        else if (layout.Names is [])
            _unusedInLogs.AddRange(Unused(layout).Where(header => !IsSmart(header)).Except(_unusedInLogs).ToList());
    }

    public void Report()
    {
        if (options.Pool)
            return;
        if (_unusedInLogs is not [])
            WarnOfPooling("no column names a model, so all drives are added up, whatever their", _unusedInLogs);
        var cellsByColumn = _tables.SelectMany(UnusedCells).GroupBy(cell => Column.KeyOf(cell.Header));
        // Words are likelier to name a kind of drive than numbers are.
        var distinguishing = cellsByColumn
            .Where(TellsRowsApart)
            .OrderBy(AreNumbers)
            .Select(cells => cells.First().Header);
        if (distinguishing.ToList() is [_, ..] headers)
            WarnOfPooling("rows are added up although they differ in", headers);
        else if (_tables.Count > 1 && _tables[0].Names is [])
            options.Warn($"no column names a model, so {_tables.Count} files are added up; --pool allows that");
    }

    private void WarnOfPooling(string finding, List<string> headers)
    {
        var more = headers.Count > MostNamed ? $" and {headers.Count - MostNamed} more" : "";
        options.Warn(
            $"{finding} {string.Join(", ", headers.Take(MostNamed).Select(UserText.Quote))}{more}. "
                + "To keep them apart, give --name-column for each column that names a group, "
                + "or --age-column for ages; to add them up, give --pool"
        );
    }

    private bool TellsRowsApart(IEnumerable<Cell> cells)
    {
        if (!cells.GroupBy(cell => cell.Pool).Any(pool => ValuesIn(pool) > 1))
            return false;
        if (_tables[0].Shape is FleetShape.Totals or FleetShape.AgeBands)
            return true;
        // A label of each drive's own, such as its slot, is no reason to keep them apart.
        var values = ValuesIn(cells);
        return values < cells.Count() && (!AreNumbers(cells) || values <= MostNumberedKinds);
    }

    private static IEnumerable<Cell> UnusedCells(FleetLayout layout)
    {
        var unused = UnusedIndexes(layout);
        return unused is []
            ? []
            : layout.Table.Rows.SelectMany(row =>
            {
                var band = layout.Shape == FleetShape.AgeBands ? row.Text(layout[FleetColumns.Age]) : "";
                var pool = (layout.NameOf(row).ToUpperInvariant(), band);
                return unused.Select(index => new Cell(
                    layout.Table.Header[index],
                    pool,
                    row.Cells.ElementAtOrDefault(index) ?? ""
                ));
            });
    }

    private static IEnumerable<string> Unused(FleetLayout layout) =>
        UnusedIndexes(layout).Select(index => layout.Table.Header[index]);

    private static int[] UnusedIndexes(FleetLayout layout)
    {
        Column[] ofShape = layout.Shape switch
        {
            FleetShape.Totals or FleetShape.AgeBands => [FleetColumns.Exposure, FleetColumns.AgeEnd],
            _ =>
            [
                FleetColumns.Serial,
                FleetColumns.Censored,
                FleetColumns.EntryAge,
                FleetColumns.Date,
                FleetColumns.FirstDate,
                FleetColumns.LastDate,
                FleetColumns.InstallDate,
                FleetColumns.FailureDate,
            ],
        };
        Column[] used = [FleetColumns.Failures, FleetColumns.Age, FleetColumns.Count, .. ofShape, .. layout.Names];
        var indexes = used.Select(column => layout.Table.IndexOf(layout[column])).OfType<int>();
        return [.. Enumerable.Range(0, layout.Table.Header.Count).Except(indexes)];
    }

    private static int ValuesIn(IEnumerable<Cell> cells) =>
        cells.Select(cell => cell.Text).Distinct(StringComparer.OrdinalIgnoreCase).Count();

    private static bool AreNumbers(IEnumerable<Cell> cells) =>
        cells.All(cell => cell.Text == "" || TableNumbers.IsNumber(cell.Text));

    private static bool IsSmart(string header) => header.StartsWith("smart_", StringComparison.OrdinalIgnoreCase);

    /// <param name="Pool">Rows with the same one are added up.</param>
    private readonly record struct Cell(string Header, (string Name, string Band) Pool, string Text);
}
