using ActorStorage.Experiments.Estimation;
using ActorStorage.Experiments.Plots;
using ActorStorage.Protocol;
using MathNet.Numerics.Statistics;

namespace ActorStorage.Experiments.Papers.Committees;

/// <summary>Table 3 as the protocol gives it under one calibration.</summary>
/// <param name="Published">In years, as <paramref name="Years"/> is.</param>
internal sealed record ComputedTable(
    Calibration Calibration,
    OrderedDictionary<Cell, double> Published,
    IReadOnlyDictionary<Cell, double> Years,
    IReadOnlyList<double> Precisions
)
{
    // The cells are small and alike, and a loss in them takes three or four failures.
    private const double Caution = 0.6;

    public double MedianError => Unfitted.Select(cell => Math.Abs(ErrorOf(cell))).Median();

    public Cell Worst => Unfitted.MaxBy(cell => Math.Abs(ErrorOf(cell)));

    /// <summary>The cells that the calibration has not seen. Only they can test it.</summary>
    public IEnumerable<Cell> Unfitted => Published.Keys.Where(cell => !Calibration.IsFittedTo(cell));

    public static ComputedTable Of(
        Calibration calibration,
        OrderedDictionary<Cell, double> published,
        PaperProgress work
    )
    {
        var question = new Question(null, calibration.Precision) { Caution = Caution };
        var years = new Dictionary<Cell, double>();
        var precisions = new List<double>();
        foreach (var (index, cell) in published.Keys.Index())
        {
            var hours = work.Part(index, published.Count)
                .Estimate(calibration.ScenarioOf(cell), question, calibration.MostMessages);
            precisions.Add(hours.Precision);
            years[cell] = hours.Value / Duration.HoursPerYear;
        }
        return new(calibration, published, years, precisions);
    }

    public double ErrorOf(Cell cell) => (Years[cell] / Published[cell]) - 1;

    public Chart ToChart()
    {
        double[] ends = [Published.Values.Min(), Published.Values.Max()];
        ChartSeries Points(string label, IEnumerable<Cell> cells) =>
            new(label, SeriesStyle.Points, [.. cells.Select(cell => new ChartPoint(Published[cell], Years[cell]))]);
        return new Chart(
            $"Table 3 under the {Calibration.Name} calibration",
            "published MTTF, years",
            "computed MTTF, years",
            [
                ChartSeries.Of("equal", ends, years => years, SeriesStyle.Line),
                .. Unfitted.GroupBy(cell => cell.Active).Select(cells => Points($"{cells.Key} active", cells)),
                Points("fitted to", Published.Keys.Where(Calibration.IsFittedTo)),
            ]
        )
        {
            LogX = true,
            LogY = true,
        };
    }
}
