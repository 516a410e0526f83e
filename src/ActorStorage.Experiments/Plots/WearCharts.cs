using ActorStorage.Reliability.Wear;

namespace ActorStorage.Experiments.Plots;

/// <summary>Plots of a solved wear system. Of many nodes they show a few, spread evenly through the list.</summary>
internal sealed class WearCharts(IReadOnlyList<WearPoint> points, IReadOnlyList<string> names)
{
    // As many as there are colours.
    private const int MostNodes = 10;

    /// <summary>Times close enough together for smooth lines.</summary>
    public static double[] TimesUpTo(double end) => [.. Enumerable.Range(0, 301).Select(step => end * step / 300)];

    public Chart Fill(string title) => ByNode(title, "fill q", point => point.Q);

    public Chart Wear(string title) => ByNode(title, "cumulative failure probability p", point => point.P);

    public Chart Speed(string title) => ByNode(title, "speed w", point => point.Speed);

    public ChartSeries Transfer(string label) => Line(label, point => point.Transfer);

    public ChartSeries NetTransfer(string label) =>
        Line(label, point => point.NetTransfer) with
        {
            Style = SeriesStyle.DashedLine,
        };

    private Chart ByNode(string title, string quantity, Func<WearPoint, double[]> values)
    {
        var shown = Math.Min(names.Count, MostNodes);
        var nodes = Enumerable.Range(0, shown).Select(place => place * names.Count / shown);
        title += shown < names.Count ? $" ({shown} of {names.Count:N0} nodes)" : "";
        return new Chart(
            title,
            "time t",
            quantity,
            [.. nodes.Select(node => Line(names[node], point => values(point)[node]))]
        );
    }

    private ChartSeries Line(string label, Func<WearPoint, double> value) =>
        new(label, SeriesStyle.Line, [.. points.Select(point => new ChartPoint(point.T, value(point)))]);
}
