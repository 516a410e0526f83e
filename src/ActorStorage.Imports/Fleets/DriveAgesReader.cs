using ActorStorage.Emulation.Input;
using ActorStorage.Imports.Tables;
using ActorStorage.Protocol;

namespace ActorStorage.Imports.Fleets;

/// <summary>Reads a row for each drive, with its last age and perhaps its entry age.</summary>
internal sealed class DriveAgesReader(Fleet fleet, FleetOptions options) : IFleetReader
{
    public const string NoEntryAges =
        "ages come without entry ages, so each drive counts as watched since it was new. If the records began later, "
        + "the AFR is too low and the curves are wrong: add a column entry_age (0 for new drives) or first and last "
        + "dates, or give the whole daily log";

    private readonly HashSet<(FleetGroup Group, string Serial)> _drivesSeen = [];
    private readonly RowCounter _withoutEntryAges = new();

    public void Read(TableReader reader, FleetLayout layout)
    {
        var lastAge = Assertion.NotNull(layout.Time(FleetColumns.Age));
        var entryAge = layout.Time(FleetColumns.EntryAge, lastAge.Unit);
        if (entryAge is null)
            _withoutEntryAges.Add(layout.Table.Path);
        foreach (var row in reader.Load().Rows)
        {
            layout.RequireOneDrive(row);
            var group = fleet[layout.NameOf(row)];
            // A daily log read as one drive a row would count each drive's whole life again every day.
            var serial = row.Text(layout[FleetColumns.Serial]);
            if (serial != "" && entryAge is null && !_drivesSeen.Add((group, serial)))
            {
                throw row.Error(
                    layout[FleetColumns.Serial],
                    $"{UserText.Quote(serial)} has an earlier row; "
                        + "a daily log needs its dates, so name them with --date-column"
                );
            }
            var from = entryAge?.YearsIn(row) ?? 0;
            var to = lastAge.YearsIn(row);
            if (layout.IsSmart(FleetColumns.Age) && to * TimeColumn.DaysPerYear > TimeColumn.OldestDriveDays)
                throw row.Error(lastAge.Column, "no drive has run for so many hours; correct or remove this row");
            if (to < from)
                throw row.Error(Assertion.NotNull(entryAge).Column, "the drive enters the records after its last age");
            group.ByAge.AddDrive(from, to, layout.Failed(row));
        }
    }

    public void Finish() => _withoutEntryAges.Report(options.Warn, $"{NoEntryAges}. Found in");
}
