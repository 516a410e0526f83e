using ActorStorage.Emulation.Input;
using ActorStorage.Imports.Tables;

namespace ActorStorage.Imports.Fleets;

/// <summary>What a row of a fleet's table stands for.</summary>
internal enum FleetShape
{
    Totals,
    AgeBands,
    DriveAges,
    DriveDates,
    DailyLog,
}

/// <summary>How one table holds a fleet's records: its shape, and the cells that all shapes share.</summary>
internal sealed class FleetLayout
{
    private readonly FleetOptions _options;

    public FleetLayout(Table table, FleetOptions options)
    {
        Table = table;
        _options = options;
        // The files of a log may differ in whether they have ages.
        var isLog = Has(FleetColumns.Date) && Has(FleetColumns.Serial);
        var named = options.Renamed.Where(pair => !isLog || pair.Key != FleetColumns.Age).Select(pair => pair.Value);
        foreach (var column in options.Names.Concat(named))
            table.Require(column);
        Names = options.Names is [] && Has(FleetColumns.Name) ? [FleetColumns.Name] : options.Names;
        Shape = FindShape();
        var isOfSingleDrives = Shape is not (FleetShape.Totals or FleetShape.AgeBands);
        var hasOtherFailureColumn =
            (isOfSingleDrives && Has(FleetColumns.Censored))
            || (Shape == FleetShape.DriveDates && Has(FleetColumns.FailureDate));
        if (!hasOtherFailureColumn)
            table.Require(this[FleetColumns.Failures], "; name it with --failures-column");
    }

    public Table Table { get; }

    public FleetShape Shape { get; }

    /// <summary>The columns that together name a row's group. Empty where all rows are one group.</summary>
    public IReadOnlyList<Column> Names { get; }

    /// <summary>The column that the user named in place of a usual one, or else the usual one.</summary>
    public Column this[Column usual] => _options[usual];

    public bool Has(Column usual) => Table.Has(this[usual]);

    public string NameOf(TableRow row) =>
        Names switch
        {
            [] => "all",
            [var only] => row.RequiredText(only),
            _ => string.Join(" / ", Names.Select(row.RequiredText)),
        };

    /// <param name="otherwise">The unit if the header names none. By default, the one that the user gave.</param>
    /// <returns>Null where the table has no such column.</returns>
    public TimeColumn? Time(Column usual, AgeUnit? otherwise = null)
    {
        if (!Has(usual))
            return null;
        var header = Table.HeaderOf(this[usual]);
        var unit = TimeColumn.UnitIn(header) ?? otherwise ?? _options.AgeUnit;
        if (unit is null && !IsSmart(usual))
        {
            throw new BadInputException(
                $"{Table.Path}: the column {UserText.Quote(header)} names no unit; "
                    + "give one with --age-unit, as in --age-unit days"
            );
        }
        return new TimeColumn(this[usual], unit ?? AgeUnit.Hours);
    }

    /// <summary>Whether the column is the SMART attribute for power-on hours.</summary>
    public bool IsSmart(Column usual) =>
        Has(usual) && Table.IndexOf(this[usual]) == Table.IndexOf(FleetColumns.PowerOnHours);

    /// <summary>Whether the one drive of this row failed.</summary>
    public bool Failed(TableRow row) =>
        Has(FleetColumns.Failures)
            ? ReadFailed(row, this[FleetColumns.Failures], yes: true)
            : ReadFailed(row, FleetColumns.Censored, yes: false);

    public void RequireOneDrive(TableRow row)
    {
        if (Has(FleetColumns.Count) && row.Number(FleetColumns.Count, AllowedRange.Counts) != 1)
        {
            throw row.Error(
                FleetColumns.Count,
                "a row for several drives needs a column of drive-days; name it with --days-column"
            );
        }
    }

    private FleetShape FindShape()
    {
        if (Has(FleetColumns.Exposure))
            return Has(FleetColumns.Age) ? FleetShape.AgeBands : FleetShape.Totals;
        if (Has(FleetColumns.Age) && Has(FleetColumns.EntryAge))
            return FleetShape.DriveAges;
        var hasEnd = Has(FleetColumns.LastDate) || Has(FleetColumns.FailureDate) || _options.EndDate is not null;
        // An age already counts from the install date.
        var hasStart = Has(FleetColumns.FirstDate) || (Has(FleetColumns.InstallDate) && !Has(FleetColumns.Age));
        var isLog = Has(FleetColumns.Date) && Has(FleetColumns.Serial);
        if (hasStart && hasEnd)
            return FleetShape.DriveDates;
        if (isLog)
            return FleetShape.DailyLog;
        if (Has(FleetColumns.Date) && (IsSmart(FleetColumns.Age) || !Has(FleetColumns.Age)))
        {
            Table.Require(
                this[FleetColumns.Serial],
                "; a daily log needs one (--serial-column), and totals need drive-days (--days-column)"
            );
        }
        if (hasStart && !Has(FleetColumns.Age))
            Table.Require(FleetColumns.LastDate, "; name it with --last-date-column");
        if (!Has(FleetColumns.Age))
        {
            Table.Require(
                this[FleetColumns.Exposure],
                "; name it with --days-column, or a column of ages with "
                    + "--age-column, or of dates with --first-date-column or --date-column"
            );
        }
        return FleetShape.DriveAges;
    }

    /// <summary>Whether the drive failed, where a yes in this column means <paramref name="yes"/>.</summary>
    private static bool ReadFailed(TableRow row, Column column, bool yes) =>
        row.Text(column).ToLowerInvariant() switch
        {
            "0" or "0.0" or "0,0" or "0.00" or "0,00" => !yes,
            "1" or "1.0" or "1,0" or "1.00" or "1,00" => yes,
            "false" or "no" or "n" or "f" or "falsch" or "faux" or "falso" => !yes,
            "true" or "yes" or "y" or "t" or "wahr" or "vrai" or "verdadero" => yes,
            "failed" or "fail" or "failure" or "dead" => true,
            "alive" or "ok" or "working" or "running" or "active" or "censored" or "survived" or "retired" => false,
            _ => throw row.Error(
                column,
                $"{UserText.Quote(row.Text(column))} does not say whether one drive failed: write 1 or 0. "
                    + "Counts of failures need a column of drive-days; name it with --days-column"
            ),
        };
}
