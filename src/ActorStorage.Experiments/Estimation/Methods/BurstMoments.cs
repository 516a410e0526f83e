using ActorStorage.Protocol;

namespace ActorStorage.Experiments.Estimation.Methods;

/// <summary>When to begin a burst: at any time, but more often when the first disks fail most, or near timed faults.</summary>
internal sealed class BurstMoments
{
    private const int EvenSpans = 64, Halvings = 24, MostFaults = 1000;

    private readonly Duration[] _edges;
    private readonly double[] _chanceUpTo;

    public BurstMoments(Subject subject, Duration from, Duration to)
    {
        var recovery = subject.RebuildTime + subject.InstallTime;
        Duration[] reaches = [recovery, recovery * 4, subject.Downtime * 2];
        var faults = subject.Scenario.Faults.Select(fault => fault.At).Where(at => at >= from && at <= to)
            .Distinct().Take(MostFaults).ToList();
        (Duration From, Duration To)[] risky =
        [
            .. faults.SelectMany(at => reaches.Select(reach => (at - reach, at + reach))),
            // A fault may leave the cluster weakened until the next.
            .. faults.Zip(faults.Skip(1)),
        ];
        // The halvings follow a hazard that is infinite at the start.
        _edges =
        [
            .. Enumerable.Range(0, EvenSpans).Select(span => from + ((to - from) * ((double)span / EvenSpans))).Append(to)
                .Concat(Enumerable.Range(1, Halvings).Select(times => from + ((to - from) * Math.Pow(0.5, times))))
                .Concat(risky.SelectMany(span => new[] { span.From, span.To }))
                .Where(edge => edge >= from && edge <= to).Distinct().Order(),
        ];
        var chances = Shares((start, end) => (end - start).Hours)
            .Zip(Shares((start, end) => from > Duration.Zero ? 0 : FirstHazard(subject, start, end)), (even, aged) => even + aged)
            .Zip(Shares((start, end) => risky.Where(span => start >= span.From && end <= span.To)
                    .Sum(span => (end - start).Hours / (span.To - span.From).Hours)),
                (usual, faulty) => usual + (2 * faulty))
            .ToArray();
        var (total, sum) = (chances.Sum(), 0.0);
        _chanceUpTo = [.. chances.Select(chance => (sum += chance) / total)];
    }

    /// <returns>A moment, and the density with which it was drawn, for each hour.</returns>
    public (Duration Moment, double Density) Draw(SeededRandom random)
    {
        var found = Array.BinarySearch(_chanceUpTo, random.NextShare());
        var span = Math.Min(found < 0 ? ~found : found, _chanceUpTo.Length - 1);
        var length = _edges[span + 1] - _edges[span];
        var chance = _chanceUpTo[span] - (span == 0 ? 0 : _chanceUpTo[span - 1]);
        return (_edges[span] + (length * random.NextShare()), chance / length.Hours);
    }

    private static double FirstHazard(Subject subject, Duration start, Duration end) => subject.Disks.Sum(disk =>
        disk.Lifetime.CumulativeHazard((disk.Age + end).Hours) - disk.Lifetime.CumulativeHazard((disk.Age + start).Hours));

    private IEnumerable<double> Shares(Func<Duration, Duration, double> mass)
    {
        var masses = _edges.Zip(_edges.Skip(1), mass).ToList();
        var total = masses.Sum();
        return masses.Select(part => total > 0 && double.IsFinite(total) ? part / total : 0);
    }
}
