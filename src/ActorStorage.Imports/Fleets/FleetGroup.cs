using ActorStorage.Reliability.Fleets;

namespace ActorStorage.Imports.Fleets;

/// <summary>The records of one model of drive, in years.</summary>
internal sealed class FleetGroup(string name)
{
    public string Name => name;

    /// <summary>The part whose ages are known, to which curves are fitted.</summary>
    public LifeRecords ByAge { get; } = new();

    public double Exposure => ByAge.Exposure + ExposureWithoutAge;

    public double Failures => ByAge.Failures + FailuresWithoutAge;

    private double ExposureWithoutAge { get; set; }

    private double FailuresWithoutAge { get; set; }

    public void AddWithoutAge(double years, double failures)
    {
        ExposureWithoutAge += years;
        FailuresWithoutAge += failures;
    }
}
