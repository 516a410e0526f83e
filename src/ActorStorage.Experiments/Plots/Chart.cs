namespace ActorStorage.Experiments.Plots;

internal enum SeriesStyle
{
    Line,
    DashedLine,
    Points,
    LineWithPoints,

    /// <summary>Touching bars, centred on evenly spaced X.</summary>
    Bars,
}

/// <summary>A point, with an error bar if it has an interval.</summary>
internal readonly record struct ChartPoint(double X, double Y, (double Low, double High)? Interval = null);

/// <param name="Label">Its entry in the legend. An empty label has none.</param>
internal sealed record ChartSeries(string Label, SeriesStyle Style, IReadOnlyList<ChartPoint> Points)
{
    /// <summary>Series with the same number share a colour. By default each takes the next.</summary>
    public int? Colour { get; init; }

    public static ChartSeries Of(
        string label,
        IEnumerable<double> xs,
        Func<double, double> y,
        SeriesStyle style = SeriesStyle.Line
    ) => new(label, style, [.. xs.Select(x => new ChartPoint(x, y(x)))]);

    /// <summary>
    /// The density of the samples in equal bins from 0 to <paramref name="end"/>, to lay beside a fitted density.
    /// </summary>
    public static ChartSeries Histogram(string label, IReadOnlyCollection<double> samples, double end, int bins = 40)
    {
        var counts = new int[bins];
        var width = end / bins;
        foreach (var sample in samples.Where(sample => sample >= 0 && sample <= end))
            counts[Math.Min((int)(sample / width), bins - 1)]++;
        return new(
            label,
            SeriesStyle.Bars,
            [.. counts.Select((count, bin) => new ChartPoint((bin + 0.5) * width, count / width / samples.Count))]
        );
    }
}

/// <summary>
/// A plot. Points that its axes cannot show, such as infinities or 0 on a logarithmic axis, are left out.
/// </summary>
internal sealed record Chart(string Title, string XLabel, string YLabel, IReadOnlyList<ChartSeries> Series)
{
    public bool LogX { get; init; }

    public bool LogY { get; init; }

    /// <summary>
    /// The places to name on the X axis, instead of round numbers. Names that would collide are left out.
    /// </summary>
    public IReadOnlyList<(double Value, string Label)>? XTicks { get; init; }

    public string ToSvg() => new ChartDrawing(this).ToSvg();
}
