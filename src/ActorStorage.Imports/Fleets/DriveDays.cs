namespace ActorStorage.Imports.Fleets;

/// <summary>
/// Adds up the days on which drives were watched, by group and by whole day of age. A fit then costs the same for any
/// number of drives.
/// </summary>
internal sealed class DriveDays
{
    // For each group, the ages at which the number of drives at risk changes, and by how much.
    private readonly Dictionary<FleetGroup, SortedDictionary<double, int>> _steps = [];

    /// <param name="entryAge">In days, at the start of the first day. Null if it is not known.</param>
    /// <param name="failed">On the last of these days.</param>
    public void Add(FleetGroup group, double? entryAge, int days, bool failed)
    {
        if (entryAge is null)
        {
            group.AddWithoutAge(Years(days), failed ? 1 : 0);
            return;
        }
        var from = Math.Round(Math.Max(0, entryAge.Value));
        var to = from + days;
        if (!_steps.TryGetValue(group, out var steps))
        {
            steps = [];
            _steps[group] = steps;
        }
        steps[from] = steps.GetValueOrDefault(from) + 1;
        steps[to] = steps.GetValueOrDefault(to) - 1;
        if (failed)
            group.ByAge.AddAgeBand(Years(to - 1), Years(to), exposure: 0, failures: 1);
    }

    /// <summary>Hands the time in service to the groups. Call it once, after the last drive.</summary>
    public void Flush()
    {
        foreach (var (group, steps) in _steps)
        {
            var atRisk = 0;
            foreach (var ((from, step), to) in steps.Zip(steps.Keys.Skip(1)))
            {
                atRisk += step;
                group.ByAge.AddAgeBand(Years(from), Years(to), Years(atRisk * (to - from)), failures: 0);
            }
        }
    }

    private static double Years(double days) => days / TimeColumn.DaysPerYear;
}
