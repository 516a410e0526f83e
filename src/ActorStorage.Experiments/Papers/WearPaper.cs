using ActorStorage.Experiments.Plots;
using ActorStorage.Experiments.Reports;
using ActorStorage.Reliability.Wear;
using Akka.Configuration;
using MathNet.Numerics;

namespace ActorStorage.Experiments.Papers;

/// <summary>Solves the examples of the wear and data-location model, and compares them with its prose.</summary>
internal sealed class WearPaper() : Paper("wear")
{
    public override HtmlReport Reproduce(Action<double> progress, CancellationToken cancellation)
    {
        var inputs = ReadInputs();
        Example two = new(inputs, "two-nodes"),
            three = new(inputs, "three-nodes");
        Example highM = new(inputs, "three-nodes-high-m"),
            eight = new(inputs, "eight-nodes");
        var report = new HtmlReport("Wear and the location of data")
            .Text(
                "Recomputed from the wear and data-location model. It prints no table of results, so the comparison is "
                    + "with the numbers in its prose. Its times are rough, "
                    + "and the rule that turns each into a number is ours."
            )
            .Heading("Published and computed")
            .Table("findings", ["finding", "published", "computed", "difference"], Findings(two, three, highM, eight))
            .Heading("One disk")
            .Text("Figure 1 is a sketch, and Figure 4 does not state its k, c or fill, so neither is redrawn.")
            .Plot("figure-2", WearCurves())
            .Plot("figure-3", SpeedCurve())
            .Heading("Linked disks")
            .Plot("figure-5", two.Charts.Fill("Figure 5: two nodes"))
            .Plot("figure-6", three.Charts.Fill("Figure 6: three nodes"))
            .Plot(
                "figure-7",
                new Chart(
                    "Figure 7: the transfer rate among three nodes",
                    "time t",
                    "Λ",
                    [three.Charts.Transfer("m2 = m3 = 0.05"), highM.Charts.Transfer("m2 = m3 = 0.5")]
                )
            )
            .Plot("figure-8", eight.Charts.Fill("Figure 8: eight nodes"));
        return report
            .Heading("The solver")
            .Table(
                "solver",
                ["example", "steps", "drift of the stored volume"],
                new[] { two, three, highM, eight }.Select(example =>
                    (string[])[example.Name, $"{example.Solution.Steps}", $"{example.Solution.VolumeDrift:0.0e0}"]
                )
            );
    }

    private static string[][] Findings(Example two, Example three, Example highM, Example eight) =>
        [
            Row("two nodes: final fill of node 1, %", 98.8, 100 * two.Points[^1].Q[0]),
            Row(
                "three nodes: time when node 3 stops filling",
                4,
                three.Points.TakeWhile(at => at.T < 10).MaxBy(at => at.Q[2])!.T
            ),
            Row("three nodes: time when node 2 is 99.9% full", 17, three.Points.First(at => at.Q[1] >= 0.999).T),
            Row("three nodes: time when node 1 starts to refill", 22, three.Points.MinBy(at => at.Q[0])!.T),
            Row(
                "three nodes: time when that refill is fastest",
                22,
                three.Points.Skip(three.Points.Count / 2).MaxBy(at => at.Transfer)!.T
            ),
            Row("high m: time when node 1 starts to refill", 6, highM.Points.MinBy(at => at.Q[0])!.T),
            Row(
                "high m: time when Λ falls below 1% of its peak for good",
                13,
                highM.Points.Last(at => at.Transfer >= 0.01 * highM.PeakTransfer).T
            ),
            Row(
                "eight nodes: node that ends fullest",
                6,
                eight.Points[^1].Q.Index().MaxBy(node => node.Item).Index + 1
            ),
            Row(
                "eight nodes: node that ends emptiest",
                7,
                eight.Points[^1].Q.Index().MinBy(node => node.Item).Index + 1
            ),
        ];

    private static string[] Row(string finding, double published, double computed) =>
        [finding, $"{published}", $"{computed:0.#}", $"{computed - published:+0.#;-0.#;0}"];

    private static Chart WearCurves() =>
        new(
            "Figure 2: wear curves for c = 1000",
            "time t",
            "cumulative failure probability p",
            [
                .. ((double[])[0.1, 0.15, 0.2]).Select(k =>
                    ChartSeries.Of($"k = {k}", WearCharts.TimesUpTo(120), new WearCurve(1 / 1001.0, k).Probability)
                ),
            ]
        );

    private static Chart SpeedCurve() =>
        new(
            "Figure 3: speed for m = 0.4, A = 1e9, s = 25",
            "fill q",
            "speed w / w0",
            [
                ChartSeries.Of("", Generate.LinearSpaced(201, 0, 1), fill =>
                    1 / new SlowDownCurve(0.4, 1e9, 25).Factor(fill)
                ),
            ]
        );

    private sealed class Example
    {
        public Example(Config inputs, string name)
        {
            var example = inputs.GetConfig(name);
            var nodes = example
                .GetDoubleList("p0")
                .Select(
                    (p0, j) =>
                        new WearNode(
                            new WearCurve(p0, example.GetDoubleList("k")[j]),
                            example.GetDoubleList("q0")[j],
                            new SlowDownCurve(
                                example.GetDoubleList("m")[j],
                                inputs.GetDouble("A"),
                                inputs.GetDouble("s")
                            )
                        )
                )
                .ToList();
            Name = name;
            Solution = new WearSystem(nodes, inputs.GetDouble("rate")).Solve(
                WearCharts.TimesUpTo(example.GetDouble("until"))
            );
            Charts = new WearCharts(Points, [.. nodes.Select((_, j) => $"node {j + 1}")]);
        }

        public string Name { get; }

        public WearSolution Solution { get; }

        public WearCharts Charts { get; }

        public IReadOnlyList<WearPoint> Points => Solution.Points;

        public double PeakTransfer => Points.Max(point => point.Transfer);
    }
}
