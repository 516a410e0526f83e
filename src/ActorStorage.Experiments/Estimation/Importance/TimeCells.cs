using ActorStorage.Protocol;

namespace ActorStorage.Experiments.Estimation.Importance;

/// <summary>
/// The times at which a trigger can come, cut into cells that are finer where the risk may change fast.
/// </summary>
internal sealed class TimeCells
{
    private const int EvenCells = 6;
    private const int HalvingsAtEnd = 5;

    // A hazard may be infinite at age zero.
    private const int HalvingsAtStart = 8;

    // The first cell after a fault is this share of the shortest outage, and each later one is as long as all before
    // it.
    private const double FirstAfterFault = 0.25;

    // Beyond this many of the longest outages, what a fault set off is over.
    private const double LastAfterFault = 32;

    private readonly Duration[] _edges;
    private readonly ScenarioFacts _facts;

    public TimeCells(ScenarioFacts facts, Period period)
    {
        _facts = facts;
        Period = period;
        var early = period.LateFrom;
        IEnumerable<Duration> edges =
        [
            .. Enumerable.Range(0, EvenCells).Select(cell => early * ((double)cell / EvenCells)),
            .. Halvings(early * (1.0 / EvenCells), period.HasLatePart ? 0 : HalvingsAtEnd).Select(part => early - part),
            .. Halvings(early * (1.0 / EvenCells), facts.HasOneFailureRate ? 0 : HalvingsAtStart),
            .. facts.FaultTimes.Index().SelectMany(fault => EdgesAfter(fault.Index)),
            early,
            period.End,
        ];
        _edges = [.. edges.Where(edge => edge <= period.End).Distinct().Order()];
    }

    public Period Period { get; }

    public int Count => _edges.Length - 1;

    public Duration StartOf(int cell) => _edges[cell];

    public Duration LengthOf(int cell) => _edges[cell + 1] - _edges[cell];

    public Duration Draw(int cell, SeededRandom random) =>
        _edges[cell] + new Duration((long)(LengthOf(cell).Milliseconds * random.NextShare()));

    /// <summary>
    /// A law that weighs each cell by its length, its importance, and a factor of the hour at its middle.
    /// </summary>
    public Categorical ByLength(Func<double, double> factor) =>
        Categorical.Of(Count, cell =>
            LengthOf(cell).Hours
            * Period.ImportanceAt(StartOf(cell))
            * factor(StartOf(cell).Hours + (LengthOf(cell).Hours / 2))
        );

    /// <summary>
    /// A law that falls with the time since the last fault, so that each order of magnitude of that time gets a share.
    /// </summary>
    public Categorical AfterFaults() =>
        Categorical.Of(Count, cell =>
        {
            var fault = _facts.LastFaultBy(StartOf(cell));
            return fault >= 0 ? LengthOf(cell).Hours / (_edges[cell + 1] - _facts.FaultTimes[fault]).Hours : 0;
        });

    private IEnumerable<Duration> EdgesAfter(int fault)
    {
        var at = _facts.FaultTimes[fault];
        var next = fault + 1 < _facts.FaultTimes.Length ? _facts.FaultTimes[fault + 1] : Period.End;
        Duration[] outages = [_facts.RebuildTime + _facts.InstallTime, _facts.Settings.RepairTime];
        outages = Array.FindAll(outages, outage => outage > Duration.Zero && outage < Duration.Never);
        yield return at;
        if (outages is [])
            yield break;
        var last = Duration.Min(next - at, outages.Max() * LastAfterFault);
        for (var after = Duration.Max(new(1), outages.Min() * FirstAfterFault); after <= last; after *= 2)
            yield return at + after;
        // The risk falls at once where a fixed recovery ends.
        yield return at + outages[0];
    }

    private static IEnumerable<Duration> Halvings(Duration length, int times) =>
        Enumerable.Range(1, times).Select(time => length * Math.Pow(0.5, time));
}
