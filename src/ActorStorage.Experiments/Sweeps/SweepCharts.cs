using ActorStorage.Experiments.Estimation;
using ActorStorage.Experiments.Plots;
using ActorStorage.Protocol;

namespace ActorStorage.Experiments.Sweeps;

/// <summary>
/// Plots a sweep. The key with the most values is on the X axis, and the next has a line for each value. Each
/// combination of the other keys' values gets a plot of its own.
/// </summary>
internal sealed class SweepCharts
{
    // There are no more colours.
    private const int MostLines = 10;

    // Values that span this factor would crowd at the start of a linear axis.
    private const int WideSpan = 16;

    private readonly Sweep _sweep;
    private readonly int[] _otherKeys;
    private readonly int _xKey;
    private readonly double[]? _amounts;

    public SweepCharts(Sweep sweep)
    {
        _sweep = sweep;
        int[] order =
        [
            .. Keys.Index()
                .OrderByDescending(key => key.Item.Values.Count)
                .ThenBy(key => key.Item.Amounts() is null)
                .Select(key => key.Index),
        ];
        _xKey = order[0];
        _otherKeys = [.. order.Skip(1).Where(key => Keys[key].Values.Count > 1)];
        _amounts = Keys[_xKey].Amounts();
    }

    private IReadOnlyList<VariedKey> Keys => _sweep.Grid.Keys;

    public IEnumerable<Chart> All() =>
        _sweep
            .Finished.Select(finished => new Dot(_sweep.Grid.IndexesOf(finished.Cell), FigureOf(finished.Estimate)))
            .GroupBy(dot => (Title: NameOf(dot, _otherKeys.Skip(1)), Page: LineOf(dot) / MostLines))
            .Select(dots => Draw(dots.Key.Title, [.. dots]));

    private static Interval FigureOf(Estimate estimate) =>
        estimate.Doubtful ? estimate.Figure with { Low = 0, High = null } : estimate.Figure;

    private Chart Draw(string fixedKeys, List<Dot> dots)
    {
        var along = Keys[_xKey];
        var (name, unit) = _sweep.Question.Mission is null
            ? ("Mean time to failure", "years")
            : ("Loss within the mission", "probability");
        ChartSeries[] lines =
        [
            .. dots.GroupBy(LineOf)
                .Select(line => new ChartSeries(
                    NameOf(line.First(), _otherKeys.Take(1)),
                    _amounts is null ? SeriesStyle.Points : SeriesStyle.LineWithPoints,
                    [.. line.Select(PointOf).OrderBy(point => point.X)]
                )
                {
                    Colour = line.Key % MostLines,
                }),
        ];
        return new Chart(fixedKeys is "" ? name : $"{name}, with {fixedKeys}", along.Key, unit, lines)
        {
            LogX = _amounts is not null && _amounts.Min() > 0 && _amounts.Max() >= WideSpan * _amounts.Min(),
            LogY = dots.TrueForAll(dot => dot.Figure.Value > 0),
            XTicks = [.. along.Values.Select((value, index) => (XOf(index), value))],
        };
    }

    private ChartPoint PointOf(Dot dot)
    {
        var figure = dot.Figure;
        var unit = _sweep.Question.Mission is null ? Duration.HoursPerYear : 1;
        var interval = (figure.Low / unit, figure.High / unit ?? double.PositiveInfinity);
        return new ChartPoint(XOf(dot.Indexes[_xKey]), figure.Value / unit, interval);
    }

    private double XOf(int index) => _amounts?[index] ?? index;

    private int LineOf(Dot dot) => _otherKeys is [var key, ..] ? dot.Indexes[key] : 0;

    private string NameOf(Dot dot, IEnumerable<int> keys) =>
        string.Join(", ", keys.Select(key => $"{Keys[key].Key} = {Keys[key].Values[dot.Indexes[key]]}"));

    private sealed record Dot(int[] Indexes, Interval Figure);
}
