using ActorStorage.Experiments.Plots;

namespace ActorStorage.Experiments.Estimation;

/// <summary>Times to collapse, beside the exponential law of the same mean.</summary>
/// <param name="Counts">In bins from 0 on. The last has all the later times too.</param>
/// <param name="Expected">By the exponential law.</param>
/// <param name="KsDistance">The Kolmogorov-Smirnov distance between the two.</param>
/// <param name="Exponential">Lilliefors' test does not reject the law at the 1% level.</param>
internal sealed record Histogram(
    double BinHours,
    IReadOnlyList<int> Counts,
    IReadOnlyList<double> Expected,
    double KsDistance,
    bool Exponential
)
{
    private const int Bins = 21;
    private const int BinsInMean = 4;
    private const int FewestTimes = 30;

    // Stephens' critical value at the 1% level, for an exponential law whose mean comes from the sample.
    private const double OnePercentPoint = 1.308;

    /// <summary>Null if the times are too few to be tested, or are all zero.</summary>
    public static Histogram? Of(IReadOnlyCollection<double> hours)
    {
        if (hours.Count < FewestTimes)
            return null;
        var mean = hours.Average();
        if (mean == 0)
            return null;
        var counts = new int[Bins];
        var n = (double)hours.Count;
        var distance = 0.0;
        foreach (var (rank, time) in hours.Order().Index())
        {
            counts[(int)Math.Min(Bins - 1, time / mean * BinsInMean)]++;
            var share = 1 - Math.Exp(-time / mean);
            distance = Math.Max(distance, Math.Max(((rank + 1) / n) - share, share - (rank / n)));
        }
        double Later(int bin) => bin == Bins ? 0 : n * Math.Exp(-(double)bin / BinsInMean);

        // Stephens' correction, with which one critical value serves every sample size.
        var statistic = (distance - (0.2 / n)) * (Math.Sqrt(n) + 0.26 + (0.5 / Math.Sqrt(n)));
        double[] expected = [.. Enumerable.Range(0, Bins).Select(bin => Later(bin) - Later(bin + 1))];
        return new Histogram(mean / BinsInMean, counts, expected, distance, statistic < OnePercentPoint);
    }

    public Chart ToChart(string title)
    {
        var binYears = BinHours / Protocol.Duration.HoursPerYear;
        ChartPoint[] Points(IEnumerable<double> heights) =>
            [.. heights.SkipLast(1).Select((height, bin) => new ChartPoint((bin + 0.5) * binYears, height))];
        return new Chart(
            title,
            "time to collapse, years",
            "trials",
            [
                new ChartSeries("trials", SeriesStyle.Bars, Points(Counts.Select(count => (double)count))),
                new ChartSeries("exponential fit", SeriesStyle.Line, Points(Expected)),
            ]
        );
    }
}
