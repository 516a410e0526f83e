using ActorStorage.Emulation.Input;
using ActorStorage.Imports.Tables;

namespace ActorStorage.Imports.Fleets;

/// <summary>Finds the unused columns that tell apart rows which are added up, so that the user can be asked.</summary>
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
            Ask("no column names a model, so all drives are added up, whatever their", _unusedInLogs);
        var cellsByColumn = _tables.SelectMany(UnusedCells).GroupBy(cell => Column.KeyOf(cell.Header));
        // Words are likelier to name a kind of drive than numbers are.
        var telling = cellsByColumn.Where(TellsRowsApart).OrderBy(AreNumbers).Select(cells => cells.First().Header);
        if (telling.ToList() is [_, ..] headers)
            Ask("rows are added up although they differ in", headers);
        else if (_tables.Count > 1 && _tables[0].Names is [])
            options.Warn($"no column names a model, so {_tables.Count} files are added up; --pool allows that");
    }

    private void Ask(string finding, List<string> headers)
    {
        var more = headers.Count > MostNamed ? $" and {headers.Count - MostNamed} more" : "";
        options.Warn(
            $"{finding} {string.Join(", ", headers.Take(MostNamed).Select(UserText.Quote))}{more}. "
                + "To keep them apart, give --name-column for each column that names a group, or --age-column for ages; "
                + "to add them up, give --pool"
        );
    }

    private bool TellsRowsApart(IEnumerable<Cell> cells)
    {
        if (!cells.GroupBy(cell => cell.Pool).Any(pool => ValuesIn(pool) > 1))
            return false;
        if (_tables[0].Shape is FleetShape.Totals or FleetShape.AgeBands)
            return true;
        // A label of each drive's own, such as its slot, is no reason to part them.
        var values = ValuesIn(cells);
        return values < cells.Count() && (!AreNumbers(cells) || values <= MostNumberedKinds);
    }

    private static IEnumerable<Cell> UnusedCells(FleetLayout layout)
    {
        var unused = UnusedPlaces(layout);
        return unused is []
            ? []
            : layout.Table.Rows.SelectMany(row =>
            {
                var band = layout.Shape == FleetShape.AgeBands ? row.Text(layout[FleetColumns.Age]) : "";
                var pool = (layout.NameOf(row).ToUpperInvariant(), band);
                return unused.Select(place => new Cell(
                    layout.Table.Header[place],
                    pool,
                    row.Cells.ElementAtOrDefault(place) ?? ""
                ));
            });
    }

    private static IEnumerable<string> Unused(FleetLayout layout) =>
        UnusedPlaces(layout).Select(place => layout.Table.Header[place]);

    private static int[] UnusedPlaces(FleetLayout layout)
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
        var places = used.Select(column => layout.Table.PlaceOf(layout[column])).OfType<int>();
        return [.. Enumerable.Range(0, layout.Table.Header.Count).Except(places)];
    }

    private static int ValuesIn(IEnumerable<Cell> cells) =>
        cells.Select(cell => cell.Text).Distinct(StringComparer.OrdinalIgnoreCase).Count();

    private static bool AreNumbers(IEnumerable<Cell> cells) =>
        cells.All(cell => cell.Text == "" || TableNumbers.IsNumber(cell.Text));

    private static bool IsSmart(string header) => header.StartsWith("smart_", StringComparison.OrdinalIgnoreCase);

    /// <param name="Pool">Rows with the same one are added up.</param>
    private readonly record struct Cell(string Header, (string Name, string Band) Pool, string Text);
}
