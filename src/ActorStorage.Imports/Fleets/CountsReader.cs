using ActorStorage.Imports.Tables;
using ActorStorage.Protocol;

namespace ActorStorage.Imports.Fleets;

/// <summary>Reads rows that count drive-days and failures, in all or for a band of ages.</summary>
internal sealed class CountsReader(Fleet fleet) : IFleetReader
{
    // A group's bands may lie in several files, and each band ends where the next begins.
    private readonly List<Band> _bands = [];

    public void Read(TableReader reader, FleetLayout layout)
    {
        var exposure = Assertion.NotNull(layout.Time(FleetColumns.Exposure, AgeUnit.Days));
        var start = layout.Time(FleetColumns.Age);
        var end = start is null ? null : layout.Time(FleetColumns.AgeEnd, start.Unit);
        foreach (var row in reader.Load().Rows)
        {
            var group = fleet[layout.NameOf(row)];
            var years = exposure.YearsIn(row);
            var failures = row.Number(layout[FleetColumns.Failures], AllowedRange.Counts);
            if (start is null)
            {
                group.AddWithoutAge(years, failures);
                continue;
            }
            var band = new Band(group, start.YearsIn(row), end?.YearsIn(row), years, failures);
            if (band.To <= band.From)
                throw row.Error(FleetColumns.AgeEnd, "a band must end after it starts");
            if (years == 0 && failures > 0)
                throw row.Error(exposure.Column, "drives failed at an age at which none was in service");
            _bands.Add(band);
        }
    }

    public void Finish()
    {
        foreach (var bands in _bands.GroupBy(band => band.Group))
        {
            double[] starts = [.. bands.Select(band => band.From).Distinct().Order()];
            foreach (var band in bands)
            {
                var to = band.To ?? EndOfBand(starts, Array.BinarySearch(starts, band.From));
                band.Group.ByAge.AddAgeBand(band.From, to, band.Years, band.Failures);
            }
        }
    }

    // The last band is as wide as the one before it. A lone band has no shape to fit, so any width serves.
    private static double EndOfBand(double[] starts, int band) =>
        band + 1 < starts.Length ? starts[band + 1] : starts[band] + (band == 0 ? 1 : starts[band] - starts[band - 1]);

    private sealed record Band(FleetGroup Group, double From, double? To, double Years, double Failures);
}
