using ActorStorage.Emulation.Input;
using ActorStorage.Imports.Tables;

namespace ActorStorage.Imports.Fleets;

/// <summary>Reads a row for each drive, with the first and the last day on which it was watched. Both count.</summary>
internal sealed class DriveDatesReader(Fleet fleet, FleetOptions options) : IFleetReader
{
    private readonly List<Spell> _spells = [];
    private readonly Dictionary<(FleetGroup Group, string Serial), List<Spell>> _spellsBySerial = [];
    private readonly RowCounter _withoutAge = new();

    public void Read(TableReader reader, FleetLayout layout)
    {
        var firstDate = layout[layout.Has(FleetColumns.FirstDate) ? FleetColumns.FirstDate : FleetColumns.InstallDate];
        var lastAge = layout.Time(FleetColumns.Age);
        var entryAge = layout.Time(FleetColumns.EntryAge);
        var statesAges = entryAge is not null || lastAge is not null || layout.Has(FleetColumns.InstallDate);
        foreach (var row in reader.Load().Rows)
        {
            layout.RequireOneDrive(row);
            var first = row.Date(firstDate).DayNumber;
            var (last, failed) = EndOf(row, layout);
            if (last < first)
                throw row.Error(firstDate, "the drive's first date is after its last");
            var installed = row.OptionalDate(layout[FleetColumns.InstallDate])?.DayNumber;
            if (installed > first)
                throw row.Error(layout[FleetColumns.InstallDate], "the drive is installed after its first date");
            var ageAtEnd = lastAge?.DaysIn(row, AllowedRange.NotNegative);

            // An impossible age is unknown. So is a SMART age of 0, which comes from a counter that does not run.
            if (ageAtEnd > TimeColumn.OldestDriveDays || (ageAtEnd == 0 && layout.IsSmart(FleetColumns.Age)))
                ageAtEnd = null;
            var age = entryAge?.DaysIn(row, AllowedRange.NotNegative)
                ?? (ageAtEnd - (last - first))
                ?? (first - installed);
            if (statesAges && age is null)
                _withoutAge.Add(row.Location);
            Add(new Spell(fleet[layout.NameOf(row)], first, last, failed, age, statesAges), row, layout);
        }
    }

    public void Finish()
    {
        var days = new DriveDays();
        // Those that were there when the records began may be of any age. One that came later was most likely new.
        var opening = _spells.Min(spell => spell.First);
        foreach (var spell in _spells)
        {
            var age = spell.StatesAges || spell.First == opening ? spell.EntryAge : 0;
            days.Add(spell.Group, age, spell.Last - spell.First + 1, spell.Failed);
        }
        days.Flush();
        _withoutAge.Report(options.Warn, "drives with no age, which count for the AFR but not for the curves");
        if (_spells.Any(spell => !spell.StatesAges))
        {
            options.Warn(
                "the dates come without entry ages, which the AFR does not need. The curves leave out the "
                    + $"drives that were there on {DateOnly.FromDayNumber(opening):yyyy-MM-dd}, and take the others as "
                    + "new on their first dates; to change that, add a column entry_age_days "
                    + "or use --install-date-column"
            );
        }
    }

    private (int Last, bool Failed) EndOf(TableRow row, FleetLayout layout)
    {
        var failedOn = row.OptionalDate(FleetColumns.FailureDate);
        var isStated = layout.Has(FleetColumns.Failures) || layout.Has(FleetColumns.Censored);
        var failed = isStated ? layout.Failed(row) : failedOn is not null;
        if (failedOn is not null && !failed)
            throw row.Error(FleetColumns.FailureDate, "the drive has a date of failure, but is said to work");
        var lastDate = layout[FleetColumns.LastDate];
        var last = failedOn ?? row.OptionalDate(lastDate) ?? (failed ? null : options.EndDate);
        if (last is not null)
            return (last.Value.DayNumber, failed);
        throw row.Error(
            layout.Table.Has(lastDate) ? lastDate : FleetColumns.FailureDate,
            failed
                ? "a drive that failed needs a date"
                : "the cell is empty; for drives still in service, give the last day of the records with --end-date"
        );
    }

    private void Add(Spell spell, TableRow row, FleetLayout layout)
    {
        _spells.Add(spell);
        var serial = row.Text(layout[FleetColumns.Serial]);
        if (serial == "" || _spellsBySerial.TryAdd((spell.Group, serial), [spell]))
            return;
        var earlier = _spellsBySerial[(spell.Group, serial)];
        if (earlier.Any(other => other.First <= spell.Last && spell.First <= other.Last))
            throw row.Error(layout[FleetColumns.Serial], $"{UserText.Quote(serial)} has an earlier row for these days");
        earlier.Add(spell);
    }

    /// <summary>The days on which one drive was watched, as day numbers. The entry age is in days.</summary>
    /// <param name="StatesAges">Its table has a column that gives ages, though this row's cell may be empty.</param>
    private sealed record Spell(FleetGroup Group, int First, int Last, bool Failed, double? EntryAge, bool StatesAges);
}
