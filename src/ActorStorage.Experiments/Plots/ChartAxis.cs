using ScottPlot;
using ScottPlot.TickGenerators;

namespace ActorStorage.Experiments.Plots;

/// <summary>The range and ticks of an axis, in positions: the values themselves, or their logarithms.</summary>
internal sealed class ChartAxis
{
    private const int MostTicks = 8;

    // About how many letters fit along the axis, and how many of them one tick's name may take.
    private const int LettersAlong = 80;
    private const int LongestName = 18;
    private readonly bool _logarithmic;

    public ChartAxis(
        IEnumerable<double> values,
        bool logarithmic,
        IEnumerable<(double Value, string Label)>? named = null
    )
    {
        _logarithmic = logarithmic;
        var positions = values.Select(PositionOf).Where(double.IsFinite).DefaultIfEmpty(0).ToList();
        var least = positions.Min();
        var most = positions.Max();
        var size = Math.Max(Math.Abs(least), Math.Abs(most));

        // Leave a little room at both ends. Values that are all but equal get a range in proportion to their size.
        var margin =
            most - least > 1e-5 * size ? 0.04 * (most - least)
            : size == 0 ? 1
            : 0.1 * size;
        Low = least - margin;
        High = most + margin;
        Ticks = named is null
            ? [.. TickValues().Select(value => new Tick(PositionOf(value), Label(value), isMajor: true)).Where(InRange)]
            : [.. SpacedOut(named)];
    }

    public double Low { get; }

    public double High { get; }

    public Tick[] Ticks { get; }

    public double PositionOf(double value) => _logarithmic ? Math.Log10(value) : value;

    /// <summary>How far along the axis a position lies, from 0 to 1.</summary>
    public double ShareOf(double position) => (position - Low) / (High - Low);

    public void ApplyTo(IAxis axis)
    {
        axis.Range.Set(Low, High);
        axis.TickGenerator = new NumericManual([.. Ticks.Select(tick => new Tick(tick.Position, "", isMajor: true))]);
    }

    private bool InRange(Tick tick) => ShareOf(tick.Position) is >= 0 and <= 1;

    private IEnumerable<Tick> SpacedOut(IEnumerable<(double Value, string Label)> named)
    {
        var freeFrom = double.NegativeInfinity;
        foreach (var (value, name) in named.OrderBy(tick => tick.Value))
        {
            var tick = new Tick(
                PositionOf(value),
                name.Length > LongestName ? name[..LongestName] + "…" : name,
                isMajor: true
            );
            var middle = ShareOf(tick.Position) * LettersAlong;
            var half = (tick.Label.Length + 1) / 2.0;
            if (!InRange(tick) || middle - half < freeFrom)
                continue;
            freeFrom = middle + half;
            yield return tick;
        }
    }

    private IEnumerable<double> TickValues() =>
        (_logarithmic, High - Low) switch
        {
            (false, _) => RoundValues(Low, High, 0),
            (true, < 1) => RoundValues(Math.Pow(10, Low), Math.Pow(10, High), 0),
            (true, < 3) => RoundValues(Low, High, 1)
                .SelectMany(power => (double[])[1, 2, 5], (power, digit) => digit * Math.Pow(10, power)),
            (true, _) => RoundValues(Low, High, 1).Select(power => Math.Pow(10, power)),
        };

    private static IEnumerable<double> RoundValues(double low, double high, double leastStep)
    {
        var rough = Math.Max((high - low) / MostTicks, leastStep);
        var decade = Math.Pow(10, Math.Floor(Math.Log10(rough)));
        var step = decade * ((double[])[1, 2, 5, 10]).First(digit => digit * decade >= rough);
        for (var multiple = Math.Floor(low / step); multiple * step <= high; multiple++)
            yield return multiple * step;
    }

    // Adding zero turns a negative zero into 0.
    private static string Label(double value) =>
        Math.Abs(value) is 0 or (>= 1e-4 and < 1e6) ? $"{value + 0.0:0.#########}" : $"{value:0.#####e0}";
}
