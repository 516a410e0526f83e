using ActorStorage.Experiments.Reports;
using Akka.Configuration;
using MathNet.Numerics.Distributions;

namespace ActorStorage.Experiments.Papers.Committees;

/// <summary>Recomputes Table 3 and the findings of the paper on fault tolerance and load balance (2010).</summary>
internal sealed class CommitteesPaper() : Paper("committees")
{
    public override string Provenance => $"{base.Provenance} Each cell of Table 3 is seeded by its own four numbers.";

    public override HtmlReport Reproduce(Action<double> progress, CancellationToken cancellation)
    {
        var inputs = ReadInputs();
        var work = new PaperProgress(Environment.ProcessorCount, progress, cancellation);
        var published = Cell.ReadPublished(inputs);
        var before = Environment.CpuUsage.TotalTime;
        var bySize = ComputedTable.Of(Calibration.Read(inputs, "by-size"), published, work.Between(0, 0.3));
        var seconds = (Environment.CpuUsage.TotalTime - before).TotalSeconds;
        var physical = ComputedTable.Of(Calibration.Read(inputs, "physical"), published, work.Between(0.3, 0.7));

        var report = new HtmlReport("Fault tolerance and load balance").Text(
            "Recomputed from Quezada Naquid, Marcelín Jiménez and López Guerrero, Fault-Tolerance and Load-Balance "
                + "Tradeoff in a Distributed Storage System, 2010, by running the protocol."
        );
        AddCalibrations(report, bySize, physical);
        AddFindings(report, bySize, physical);
        AddTimesToCollapse(report, inputs, bySize.Calibration, work.Between(0.7, 0.85));
        AddCost(report, bySize, seconds, cancellation);
        new MigrationExperiment(inputs.GetConfig("migration")).AddTo(report, work.Between(0.85, 1));
        return report
            .Heading("Table 3")
            .Text(
                "The mean time to failure in years. The last column names the calibration that was fitted to the cell."
            )
            .Table(
                "precision",
                ["calibration", "precision asked, at 99%", "cells that reached it", "widest interval"],
                new[] { bySize, physical }.Select(table =>
                    (string[])
                        [
                            table.Calibration.Name,
                            $"{table.Calibration.Precision:0.0%}",
                            $"{table.Precisions.Count(reached => reached <= table.Calibration.Precision)}",
                            $"{table.Precisions.Max():0.0%}",
                        ]
                )
            )
            .Table(
                "table-3",
                [
                    "active",
                    "spares",
                    "lifetime, h",
                    "repair, h",
                    "published",
                    "by-size",
                    "error",
                    "physical",
                    "error",
                    "fitted",
                ],
                published.Keys.Select(cell => Row(cell, bySize, physical))
            );
    }

    private static string[] Row(Cell cell, params ComputedTable[] tables) =>
        [
            $"{cell.Active}",
            $"{cell.Spares}",
            $"{cell.LifetimeHours}",
            $"{cell.RepairHours}",
            $"{tables[0].Published[cell]:0.00}",
            .. tables.SelectMany(table => (string[])[$"{table.Years[cell]:0.00}", Signed(table.ErrorOf(cell))]),
            string.Join(
                ", ",
                tables.Where(table => table.Calibration.IsFittedTo(cell)).Select(table => table.Calibration.Name)
            ),
        ];

    private static string Signed(double share) => $"{share:+0.0%;-0.0%;0.0%}";

    private static void AddCalibrations(HtmlReport report, params ComputedTable[] tables)
    {
        report
            .Heading("Two calibrations")
            .Text(
                "The paper does not state how long a recovery takes. The times below are therefore calibrations: "
                    + "they were fitted to some cells of its Table 3, and only the other cells test them. By-size has "
                    + "a rebuild time and an install time for each number of active nodes. Physical has one pair for "
                    + "all: the rebuild of a disk is split over its committees, and each coordinator does its shares "
                    + "in turn."
            )
            .Table(
                "calibrations",
                ["calibration", "active", "rebuild, h", "install, h", "fitted to the cells with"],
                tables
                    .Select(table => table.Calibration)
                    .SelectMany(calibration =>
                        calibration.Hours.Select(size =>
                            (string[])
                                [
                                    calibration.Name,
                                    $"{size.Key}",
                                    $"{size.Value.Rebuild}",
                                    $"{size.Value.Install}",
                                    $"{calibration.FittedSpares} spare, lifetime {calibration.FittedLifetimeHours} h",
                                ]
                        )
                    )
            )
            .Table(
                "errors",
                ["calibration", "other cells", "median error", "worst error", "in the cell with"],
                tables.Select(table =>
                    (string[])
                        [
                            table.Calibration.Name,
                            $"{table.Unfitted.Count()}",
                            $"{table.MedianError:0.0%}",
                            Signed(table.ErrorOf(table.Worst)),
                            $"{table.Worst}",
                        ]
                )
            );
        foreach (var table in tables)
            report.Plot(table.Calibration.Name, table.ToChart());
    }

    private static void AddFindings(HtmlReport report, params ComputedTable[] tables) =>
        report
            .Heading("The paper's findings")
            .Text(
                "Each entry counts the cases in which the finding holds, with the range of the ratio. "
                    + "The tolerance is ours. "
                    + "By-size was fitted to each number of active nodes, so only physical tests the first finding."
            )
            .Table(
                "findings",
                ["finding", "ratio of MTTFs", "published", .. tables.Select(table => table.Calibration.Name)],
                Finding.All.Select(finding =>
                    (string[])
                        [
                            finding.Claim,
                            finding.Measure,
                            finding.TestOn(tables[0].Published),
                            .. tables.Select(table => finding.TestOn(table.Years)),
                        ]
                )
            );

    private static void AddTimesToCollapse(
        HtmlReport report,
        Config inputs,
        Calibration calibration,
        PaperProgress work
    )
    {
        var figures = ((int[])[4, 5])
            .Select(
                (number, i) =>
                {
                    var figure = inputs.GetConfig($"figure-{number}");
                    var cell = Cell.Read(figure);
                    var times = PlainSamples.TimesToCollapse(
                        calibration.ScenarioOf(cell),
                        figure.GetInt("trials"),
                        work.Part(i, 2)
                    );
                    return (Number: number, Cell: cell, Times: times);
                }
            )
            .ToList();
        report
            .Text(
                $"The fifth finding is that the time to collapse is exponential. These are plain trials under the "
                    + $"{calibration.Name} calibration, with Lilliefors' test at the 1% level. "
                    + "Few trials reject only a gross departure."
            )
            .Table(
                "exponential",
                ["figure", "cell", "trials", "distance", "exponential"],
                figures.Select(figure =>
                    (string[])
                        [
                            $"{figure.Number}",
                            $"{figure.Cell}",
                            $"{figure.Times.Counts.Sum()}",
                            $"{figure.Times.KsDistance:0.000}",
                            figure.Times.Exponential ? "not rejected" : "rejected",
                        ]
                )
            );
        foreach (var (number, cell, times) in figures)
            report.Plot($"figure-{number}", times.ToChart($"Figure {number}: {cell}"));
    }

    private static void AddCost(HtmlReport report, ComputedTable table, double seconds, CancellationToken cancellation)
    {
        var precision = table.Calibration.Precision;
        // The spread of an exponential time equals its mean.
        var trials = Math.Pow(Normal.InvCDF(0, 1, 0.995) / precision, 2);
        var plain = table.Years.Sum(cell =>
            trials * cell.Value * PlainSamples.SecondsForYear(table.Calibration.ScenarioOf(cell.Key), cancellation)
        );
        report
            .Heading("The cost")
            .Text(
                $"CPU seconds for the {table.Years.Count} cells of {table.Calibration.Name} at {precision:0.0%}. "
                    + $"Plain trials need {trials:0} collapses a cell; "
                    + "their time is extrapolated from a timed sample of each cell."
            )
            .Table(
                "cost",
                ["accelerated", "plain trials", "ratio"],
                [
                    [$"{seconds:0.0}", $"{plain:0}", $"{plain / seconds:0}"],
                ]
            );
    }
}
