namespace ActorStorage.Reliability.Fleets;

/// <summary>
/// What a fleet has shown of its drives' lives: the ages at which drives were watched, and those at which they failed.
/// Single drives and counts by age both come down to this. Ages are in any one unit.
/// </summary>
internal sealed class LifeRecords
{
    // Equal entries are merged, as a large fleet has far fewer ages than drives.
    private readonly Dictionary<(double From, double To), double> _drivesWatched = [],
        _failures = [];

    public double Exposure { get; private set; }

    public double Failures { get; private set; }

    public double OldestAge { get; private set; }

    /// <summary>Whether failures can be told apart by age at all.</summary>
    public bool SpansAges => _drivesWatched.Count > 1;

    private double YoungestAge { get; set; } = double.PositiveInfinity;

    /// <summary>One drive, watched from one age until it failed or was last seen working.</summary>
    public void AddDrive(double from, double to, bool failed) => Add((from, to), to - from, (to, to), failed ? 1 : 0);

    /// <summary>
    /// The time that drives spent between two ages, taken as spread evenly, and their failures there.
    /// </summary>
    public void AddAgeBand(double from, double to, double exposure, double failures) =>
        Add((from, to), exposure, (from, to), failures);

    /// <summary>How many failures a law expects over the ages at which drives were watched.</summary>
    public double ExpectedFailures(Func<double, double> cumulativeHazard) =>
        _drivesWatched.Sum(span => span.Value * (cumulativeHazard(span.Key.To) - cumulativeHazard(span.Key.From)));

    /// <summary>The log-likelihood of the records under a law, with censoring and late entry allowed for.</summary>
    public double LogLikelihood(Func<double, double> hazard, Func<double, double> cumulativeHazard)
    {
        return _failures.Sum(entry => entry.Value * Math.Log(HazardOver(entry.Key)))
            - ExpectedFailures(cumulativeHazard);

        double HazardOver((double From, double To) ages) =>
            ages switch
            {
                // A Weibull hazard at age 0 is zero or infinite. Such a drive failed before the first age that the
                // records resolve.
                (0, 0) => cumulativeHazard(YoungestAge) / YoungestAge,
                var (from, to) when from == to => hazard(to),
                var (from, to) => (cumulativeHazard(to) - cumulativeHazard(from)) / (to - from),
            };
    }

    private void Add(
        (double From, double To) watched,
        double exposure,
        (double From, double To) failedAt,
        double failures
    )
    {
        if (exposure > 0)
        {
            _drivesWatched[watched] =
                _drivesWatched.GetValueOrDefault(watched) + exposure / (watched.To - watched.From);
            YoungestAge = Math.Min(YoungestAge, watched.To);
            OldestAge = Math.Max(OldestAge, watched.To);
        }
        if (failures > 0)
            _failures[failedAt] = _failures.GetValueOrDefault(failedAt) + failures;
        Exposure += exposure;
        Failures += failures;
    }
}
