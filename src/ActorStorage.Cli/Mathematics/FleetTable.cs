using ActorStorage.Cli.Tables;
using ActorStorage.Emulation.Input;
using ActorStorage.Reliability.Fleets;

namespace ActorStorage.Cli.Mathematics;

/// <summary>
/// A fleet's records, in one of three shapes: totals (drive-days), bands of age (drive-days and ages), or single drives (ages).
/// </summary>
internal sealed class FleetTable(Table table, Column name, Column failures, TimeColumn? exposure, TimeColumn? age)
{
    private static readonly Allowed Counts = Allowed.Whole(0, 1_000_000_000);

    private readonly HashSet<(string Group, string Serial)> _drivesSeen = [];

    public bool HasAges => age is not null;

    /// <summary>Each group's records, in years, in the order of the file.</summary>
    public List<(string Name, LifeRecords Records)> Groups() =>
        [.. table.Rows.GroupBy(NameOf, StringComparer.OrdinalIgnoreCase).Select(rows => (rows.Key, RecordsOf([.. rows])))];

    private string NameOf(TableRow row) =>
        !table.Has(name) ? "all" : row.Text(name) is not "" and var text ? text : throw row.Error(name, "the cell is empty");

    private LifeRecords RecordsOf(List<TableRow> rows)
    {
        var records = new LifeRecords();
        if (age is null)
            rows.ForEach(row => records.AddAgeBand(0, 1, exposure!.YearsIn(row), row.Number(failures, Counts)));
        else if (exposure is null)
            rows.ForEach(row => AddDrives(records, row, age));
        else
            AddBands(records, rows, age, exposure);
        return records;
    }

    private void AddBands(LifeRecords records, List<TableRow> rows, TimeColumn start, TimeColumn watched)
    {
        double[] starts = [.. rows.Select(start.YearsIn).Distinct().Order()];
        var statedEnd = Beside(start, FleetColumns.AgeEnd);
        foreach (var row in rows)
        {
            var from = start.YearsIn(row);
            var to = statedEnd?.YearsIn(row) ?? EndOfBand(starts, Array.BinarySearch(starts, from));
            if (to <= from)
                throw row.Error(FleetColumns.AgeEnd, "a band must end after it starts");
            var (years, failed) = (watched.YearsIn(row), row.Number(failures, Counts));
            if (years == 0 && failed > 0)
                throw row.Error(watched.Column, "drives failed at an age at which none was in service");
            records.AddAgeBand(from, to, years, failed);
        }
    }

    // The last band is as wide as the one before it. A lone band has no shape to fit, so any width serves.
    private static double EndOfBand(double[] starts, int band) =>
        band + 1 < starts.Length ? starts[band + 1] : starts[band] + (band == 0 ? 1 : starts[band] - starts[band - 1]);

    private void AddDrives(LifeRecords records, TableRow row, TimeColumn lastSeen)
    {
        if (table.Has(FleetColumns.Count) && row.Number(FleetColumns.Count, Counts) != 1)
            throw row.Error(FleetColumns.Count,
                "a row for several drives needs a column of drive-days; name it with --days-column");
        // A daily log read as one drive a row would count each drive's whole life again every day.
        var serial = row.Text(FleetColumns.Serial);
        if (serial != "" && !table.Has(FleetColumns.EntryAge) && !_drivesSeen.Add((NameOf(row), serial)))
            throw row.Error(FleetColumns.Serial, $"{Spelling.Quote(serial)} has an earlier row; keep only each drive's last");
        var (from, to) = (Beside(lastSeen, FleetColumns.EntryAge)?.YearsIn(row) ?? 0, lastSeen.YearsIn(row));
        if (to < from)
            throw row.Error(FleetColumns.EntryAge, "the drive enters the records after its last age");
        records.AddDrive(from, to,
            table.Has(failures) ? Says(row, failures, yes: true) : Says(row, FleetColumns.Censored, yes: false));
    }

    private TimeColumn? Beside(TimeColumn ages, Column column) =>
        table.Has(column) ? new TimeColumn(column, FleetColumns.UnitIn(table.HeaderOf(column)) ?? ages.Unit) : null;

    /// <summary>Whether the drive failed, where a yes in this column means <paramref name="yes"/>.</summary>
    private static bool Says(TableRow row, Column column, bool yes) => row.Text(column).ToLowerInvariant() switch
    {
        "failed" or "fail" or "failure" or "dead" => true,
        "alive" or "ok" or "working" or "running" or "active" or "censored" or "survived" or "retired" => false,
        "1" or "1.0" or "1,0" or "1.00" or "1,00" or "true" or "yes" or "y" or "t" or "wahr" or "vrai" or "verdadero" => yes,
        "0" or "0.0" or "0,0" or "0.00" or "0,00" or "false" or "no" or "n" or "f" or "falsch" or "faux" or "falso" => !yes,
        _ => throw row.Error(column, $"{Spelling.Quote(row.Text(column))} does not say whether one drive failed: write 1 or 0. "
            + "Counts of failures need a column of drive-days; name it with --days-column"),
    };
}
