using ActorStorage.Emulation.Input;
using ActorStorage.Imports.Tables;

namespace ActorStorage.Imports.Fleets;

/// <summary>
/// Streams a log with a row for each drive and day. A row is one drive-day, and days without a row do not count.
/// </summary>
internal sealed class DailyLogReader(Fleet fleet, FleetOptions options) : IFleetReader
{
    private static readonly AllowedRange AnyNumber = new("a number", _ => true);

    private readonly Dictionary<(FleetGroup Group, string Serial), DriveHistory> _drives = [];
    private readonly DaySet _dates = new();
    private readonly RowCounter _repeated = new();
    private bool _hasSmartHours;

    public void Read(TableReader reader, FleetLayout layout)
    {
        var ages = options.Renamed.ContainsKey(FleetColumns.Age) ? FleetColumns.Age : FleetColumns.AgeInLog;
        var age = layout.Time(ages);
        _hasSmartHours |= layout.IsSmart(ages);
        var date = layout[FleetColumns.Date];
        var serial = layout[FleetColumns.Serial];
        Column[] wanted =
        [
            .. layout.Names,
            date,
            serial,
            layout[ages],
            layout[FleetColumns.Failures],
            FleetColumns.Censored,
        ];
        foreach (var row in reader.Stream(wanted))
        {
            var key = (Group: fleet[layout.NameOf(row)], Serial: row.RequiredText(serial));
            if (!_drives.TryGetValue(key, out var drive))
            {
                drive = new DriveHistory();
                _drives[key] = drive;
            }
            var day = row.Date(date).DayNumber;
            _dates.Add(day);
            // Drives that do not answer leave all sorts of things in this cell.
            var ageInDays =
                age is not null && TableNumbers.IsNumber(row.Text(age.Column)) ? age.DaysIn(row, AnyNumber) : null;
            if (!drive.Add(day, layout.Failed(row), ageInDays))
                _repeated.Add(row.Location);
        }
    }

    public void Finish()
    {
        _repeated.Report(options.Warn, "rows that repeat a drive and a day, which counts once");
        if (_drives.Count == 0)
            return;
        // One day of SMART readings is a short log. Any other table with one row for each drive lists their lives.
        var isOneDayOfSmart = _dates.Count == 1 && _hasSmartHours;
        if (!isOneDayOfSmart && _drives.Values.All(drive => drive.Days.Count == 1))
        {
            AddLastRows();
            return;
        }
        AddDays();
        WarnOfGaps();
    }

    private void AddDays()
    {
        var days = new DriveDays();
        RowCounter withoutAge = new(),
            revived = new();
        foreach (var ((group, serial), drive) in _drives)
        {
            var birth = drive.Birth();
            var end = drive.FailedOn ?? int.MaxValue;
            foreach (var (first, last) in drive.Days.Runs().TakeWhile(run => run.First <= end))
                days.Add(group, first - birth, Math.Min(last, end) - first + 1, failed: last >= end);
            if (birth is null)
                withoutAge.Add(UserText.Quote(serial));
            if (drive.Days.Runs().Last().Last > end)
                revived.Add(UserText.Quote(serial));
        }
        days.Flush();
        revived.Report(options.Warn, "drives whose rows after their first failure are left out");
        if (withoutAge.Count == _drives.Count)
            options.Warn("the log gives no ages, so no curves are fitted; name a column of them with --age-column");
        else
            withoutAge.Report(options.Warn, "drives with no age, which count for the AFR but not for the curves");
    }

    // For a table with one row for each drive: that row gives the drive's whole life, from new.
    private void AddLastRows()
    {
        foreach (var ((group, serial), drive) in _drives)
        {
            var age =
                drive.Days.Runs().First().First - drive.Birth()
                ?? throw new BadInputException(
                    $"each drive has only one row, and {UserText.Quote(serial)} has no usable age, "
                        + "so its time in service is unknown; "
                        + "give the whole daily log, or name the ages with --age-column"
                );
            group.ByAge.AddDrive(0, age / TimeColumn.DaysPerYear, failed: drive.FailedOn is not null);
        }
        options.Warn($"each drive has only one row, which is taken as its last. Its {DriveAgesReader.NoEntryAges}");
    }

    private void WarnOfGaps()
    {
        var runs = _dates.Runs().ToList();
        var span = runs[^1].Last - runs[0].First + 1;
        if (span > _dates.Count)
        {
            options.Warn(
                $"the log has no rows on {span - _dates.Count:N0} of its {span:N0} days, the first being "
                    + $"{DateOnly.FromDayNumber(runs[0].Last + 1):yyyy-MM-dd}. Those days do not count, "
                    + "so the AFR is too high if their failures were logged later"
            );
        }
        if (_drives.Values.Count(drive => drive.Days.Count == 1) * 2 > _drives.Count)
        {
            options.Warn(
                "most drives have one row, which counts as one drive-day. "
                    + "If these are the last rows of a longer log, the AFR is far too high: give the whole log"
            );
        }
    }
}
