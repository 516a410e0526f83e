using System.Xml;
using System.Xml.Linq;
using ScottPlot;

namespace ActorStorage.Experiments.Plots;

/// <summary>
/// ScottPlot draws the axes and the data. The words are added as SVG text, for the viewer to set: ScottPlot would drop
/// them without a sign on a machine that has no fonts, such as a container.
/// </summary>
internal sealed class ChartDrawing(Chart chart)
{
    // The layout, in pixels.
    private const int Left = 84,
        Top = 40,
        DataWidth = 600,
        DataHeight = 340,
        Right = Left + DataWidth,
        Bottom = Top + DataHeight;
    private const int LegendRow = 20,
        LegendIndent = 50,
        LetterWidth = 7,
        LongestLabel = 60;

    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";
    private static readonly ScottPlot.Palettes.Category10 Palette = new();

    private readonly ChartAxis _x = new(chart.Series.SelectMany(XExtent), chart.LogX, chart.XTicks);
    private readonly ChartAxis _y = new(chart.Series.SelectMany(YExtent), chart.LogY);
    private readonly List<(int Index, ChartSeries Series)> _legend =
    [
        .. chart.Series.Index().Where(entry => entry.Item.Label != ""),
    ];

    public string ToSvg()
    {
        var longest = _legend.Select(entry => Math.Min(entry.Series.Label.Length, LongestLabel)).DefaultIfEmpty().Max();
        var width = Right + LegendIndent + LetterWidth * longest;
        var height = Math.Max(Bottom + 56, Top + LegendRow * (_legend.Count + 1));
        using var plot = new Plot();
        foreach (var (index, series) in chart.Series.Index())
            Draw(plot, series, ColourOf(series, index));
        _x.ApplyTo(plot.Axes.Bottom);
        _y.ApplyTo(plot.Axes.Left);
        plot.Axes.SetLimits(_x.Low, _x.High, _y.Low, _y.High);
        plot.Layout.Fixed(new PixelPadding(Left, width - Right, height - Bottom, Top));

        var svg = XElement.Parse(plot.GetSvgXml(width, height));
        svg.SetAttributeValue("viewBox", $"0 0 {width} {height}");
        svg.SetAttributeValue("role", "img");
        svg.AddFirst(new XElement(Svg + "title", XmlSafe(chart.Title)));
        svg.Add(Element("g", [("font-family", "sans-serif"), ("font-size", 12)], Captions(), Legend()));
        return svg.ToString(SaveOptions.DisableFormatting);
    }

    private void Draw(Plot plot, ChartSeries series, Color colour)
    {
        var shown = series
            .Points.Where(point => double.IsFinite(_x.PositionOf(point.X) + _y.PositionOf(point.Y)))
            .ToList();
        if (shown is [])
            return;
        if (series.Style == SeriesStyle.Bars)
        {
            var half = HalfBar(series);
            foreach (var (x, y, _) in shown)
            {
                var bar = plot.Add.Rectangle(OnX(x - half), OnX(x + half), OnY(0), OnY(y));
                bar.FillColor = colour.WithAlpha(0.5);
                bar.LineColor = Colors.White;
            }
        }
        else
        {
            var scatter = plot.Add.Scatter(
                shown.ConvertAll(point => new Coordinates(OnX(point.X), OnY(point.Y))),
                colour
            );
            scatter.LineWidth = series.Style == SeriesStyle.Points ? 0 : 2;
            scatter.MarkerSize = HasPoints(series) ? 7 : 0;
            scatter.LinePattern =
                series.Style == SeriesStyle.DashedLine ? LinePattern.DenselyDashed : LinePattern.Solid;
        }
        foreach (var point in shown)
        {
            if (point.Interval is not var (low, high))
                continue;
            double[] below = [OnY(point.Y) - OnY(low)],
                above = [OnY(high) - OnY(point.Y)];
            double[] x = [OnX(point.X)],
                y = [OnY(point.Y)];
            plot.Add.Plottable(new ScottPlot.Plottables.ErrorBar(x, y, null, null, above, below) { Color = colour });
        }
    }

    // An interval or a bar that has no end on this axis runs to the edge.
    private double OnX(double value) =>
        Math.Clamp(_x.PositionOf(chart.LogX ? Math.Max(value, 0) : value), _x.Low, _x.High);

    private double OnY(double value) =>
        Math.Clamp(_y.PositionOf(chart.LogY ? Math.Max(value, 0) : value), _y.Low, _y.High);

    private IEnumerable<XElement> Captions() =>
        [
            Text(chart.Title, Left, Top - 14, "start", ("font-size", 15), ("font-weight", "bold")),
            Text(chart.XLabel, Left + DataWidth / 2, Bottom + 42, "middle", ("font-size", 13)),
            Text(chart.YLabel, -(Top + DataHeight / 2), 20, "middle", ("font-size", 13), ("transform", "rotate(-90)")),
            .. _x.Ticks.Select(tick =>
                Text(tick.Label, Left + DataWidth * _x.ShareOf(tick.Position), Bottom + 19, "middle")
            ),
            .. _y.Ticks.Select(tick =>
                Text(tick.Label, Left - 8, Bottom + 4 - DataHeight * _y.ShareOf(tick.Position), "end")
            ),
        ];

    private IEnumerable<XElement> Legend()
    {
        foreach (var (row, (index, series)) in _legend.Index())
        {
            var y = Top + 10 + row * LegendRow;
            var colour = ColourOf(series, index).ToStringRGB();
            var thickness = series.Style switch
            {
                SeriesStyle.Bars => 10,
                SeriesStyle.Points => 0,
                _ => 2,
            };
            yield return Element(
                "path",
                [
                    ("d", $"M{Right + 12} {y}h24"),
                    ("stroke", colour),
                    ("stroke-width", thickness),
                    ("stroke-opacity", series.Style == SeriesStyle.Bars ? 0.5 : 1),
                    ("stroke-dasharray", series.Style == SeriesStyle.DashedLine ? "6 3" : "none"),
                ]
            );
            if (HasPoints(series))
                yield return Element("circle", [("cx", Right + 24), ("cy", y), ("r", 3.5), ("fill", colour)]);
            var label = series.Label.Length > LongestLabel ? series.Label[..LongestLabel] + "…" : series.Label;
            yield return Text(label, Right + 42, y + 4, "start");
        }
    }

    private static Color ColourOf(ChartSeries series, int index) => Palette.GetColor(series.Colour ?? index);

    private static bool HasPoints(ChartSeries series) =>
        series.Style is SeriesStyle.Points or SeriesStyle.LineWithPoints;

    private static double HalfBar(ChartSeries series) =>
        series.Style != SeriesStyle.Bars ? 0
        : series.Points is [var first, var second, ..] ? (second.X - first.X) / 2
        : 0.5;

    private static IEnumerable<double> XExtent(ChartSeries series) =>
        series.Points.SelectMany(point => (double[])[point.X - HalfBar(series), point.X + HalfBar(series)]);

    private static IEnumerable<double> YExtent(ChartSeries series) =>
        series.Points.SelectMany(point =>
            (double[])
                [
                    series.Style == SeriesStyle.Bars ? 0 : point.Y,
                    point.Y,
                    point.Interval?.Low ?? point.Y,
                    point.Interval?.High ?? point.Y,
                ]
        );

    private static XElement Text(string text, double x, double y, string anchor, params (string, object)[] style) =>
        Element(
            "text",
            [("x", Math.Round(x, 1)), ("y", Math.Round(y, 1)), ("text-anchor", anchor), .. style],
            XmlSafe(text)
        );

    private static XElement Element(string name, (string Name, object Value)[] attributes, params object[] content) =>
        new(Svg + name, attributes.Select(attribute => new XAttribute(attribute.Name, attribute.Value)), content);

    // XML has no escape for control characters.
    private static string XmlSafe(string text) =>
        string.Concat(text.EnumerateRunes().Where(rune => !rune.IsBmp || XmlConvert.IsXmlChar((char)rune.Value)));
}
