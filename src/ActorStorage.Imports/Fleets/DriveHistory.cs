namespace ActorStorage.Imports.Fleets;

/// <summary>What a daily log has said of one drive. The order of the rows does not matter.</summary>
internal sealed class DriveHistory
{
    // Enough for two bad readings to be outvoted.
    private const int ReadingsKept = 5;

    // Readings agree if they put the drive's birth within so many days of one another. Ages in months still do.
    private const double AgreementDays = 31;

    // The earliest readings of its age, from before any counter has wrapped or been reset.
    private readonly List<(int Day, double Age)> _readings = new(ReadingsKept);
    private bool _readZero;

    public DaySet Days { get; } = new();

    /// <summary>The first day with a failure.</summary>
    public int? FailedOn { get; private set; }

    /// <param name="age">In days; null if the row has none.</param>
    /// <returns>False if the drive already had a row for this day.</returns>
    public bool Add(int day, bool failed, double? age)
    {
        if (failed)
            FailedOn = Math.Min(day, FailedOn ?? day);
        _readZero |= age == 0;
        if (age is > 0 and <= TimeColumn.OldestDriveDays)
            Keep((day, age.Value));
        return Days.Add(day);
    }

    /// <summary>The day on which its age was 0, if most of its first readings agree on one.</summary>
    public double? Birth()
    {
        // A drive that reports the age 0 day after day has a broken counter. One that is seen once may be new.
        if (_readings is [])
            return _readZero && Days.Count == 1 ? Days.Runs().First().First : null;
        double[] births = [.. _readings.Select(reading => reading.Day - reading.Age).Order()];
        var median = births[births.Length / 2];
        return births.Count(birth => Math.Abs(birth - median) <= AgreementDays) * 2 > births.Length ? median : null;
    }

    private void Keep((int Day, double Age) reading)
    {
        var index = _readings.BinarySearch(reading);
        var isKnown = index >= 0;
        if (isKnown || ~index == ReadingsKept)
            return;
        if (_readings.Count == ReadingsKept)
            _readings.RemoveAt(ReadingsKept - 1);
        _readings.Insert(~index, reading);
    }
}
