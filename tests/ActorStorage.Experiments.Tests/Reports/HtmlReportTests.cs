using System.Xml.Linq;
using ActorStorage.Experiments.Plots;
using ActorStorage.Experiments.Reports;

namespace ActorStorage.Experiments.Tests.Reports;

public sealed class HtmlReportTests
{
    private const string Markup = "<script>&\u0001\"";

    [Fact]
    public void Users_text_stays_text_in_the_page_and_in_its_files()
    {
        using var folder = new TempFolder();
        var chart = new Chart(Markup, Markup, Markup, [ChartSeries.Of(Markup, [1, 2], x => x)]);
        var report = new HtmlReport(Markup)
            .Heading(Markup)
            .Text(Markup)
            .Table(
                "t",
                [Markup, "x"],
                [
                    ["=1+1", "-2.5"],
                ]
            )
            .Plot("p", chart);
        Assert.DoesNotContain("<script", File.ReadAllText(report.Save(folder.Root)));
        Assert.Equal(4, WordsOf(File.ReadAllText(folder["p.svg"])).Count(word => word == "<script>&\""));
        Assert.Equal("'=1+1,-2.5", File.ReadAllLines(folder["t.csv"])[1]);
    }

    [Fact]
    public void A_logarithmic_axis_spans_the_error_bars_and_leaves_out_what_it_cannot_show()
    {
        ChartPoint[] points =
        [
            new(1, 1e-7, (1e-9, 1e-5)),
            new(2, 1e-6, (0, double.PositiveInfinity)),
            new(3, 0),
            new(4, double.NaN),
        ];
        var words = WordsOf(
            new Chart("", "", "", [new ChartSeries("", SeriesStyle.Points, points)]) { LogY = true }.ToSvg()
        );
        Assert.Equal(["1e-9", "1e-8", "1e-7", "1e-6", "1e-5"], words.Where(word => word.Contains('e')));
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(1, 0)]
    [InlineData(2, 1e-200)]
    public void A_chart_of_nothing_or_of_one_value_still_has_axes(int points, double value)
    {
        var series = ChartSeries.Of("", Enumerable.Repeat(value, points), x => x);
        Assert.InRange(WordsOf(new Chart("", "", "", [series]).ToSvg()).Count(word => word != ""), 4, 18);
    }

    [Fact]
    public void A_histogram_is_a_density_of_all_its_samples() =>
        Assert.Equal([new(1, 0.25), new(3, 0.125)], ChartSeries.Histogram("", [0, 1, 4, 9], end: 4, bins: 2).Points);

    [Theory]
    [InlineData(-912.38867, "4.086e-913")]
    [InlineData(-7.000001, "1e-7")]
    [InlineData(-2, "0.01")]
    [InlineData(400, "1e400")]
    public void Numbers_are_written_from_their_logarithms(double log10, string text) =>
        Assert.Equal(text, Scientific.FromLog(log10 * Math.Log(10)));

    private static List<string> WordsOf(string svg) =>
        [
            .. XElement
                .Parse(svg)
                .Descendants()
                .Where(element => element.Name.LocalName == "text")
                .Select(text => text.Value),
        ];
}
