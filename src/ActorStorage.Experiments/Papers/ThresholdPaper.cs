using ActorStorage.Emulation.Input;
using ActorStorage.Experiments.Plots;
using ActorStorage.Experiments.Reports;
using ActorStorage.Reliability.Loss;
using ActorStorage.Reliability.Numerics;
using Akka.Configuration;
using MathNet.Numerics;

namespace ActorStorage.Experiments.Papers;

/// <summary>
/// Recomputes the tables and figures of the paper on the loss probability of a threshold scheme (2015).
/// </summary>
internal sealed class ThresholdPaper() : Paper("threshold")
{
    private const string Loss = "loss probability";

    public override HtmlReport Reproduce(Action<double> progress, CancellationToken cancellation)
    {
        var inputs = ReadInputs();
        var report = new HtmlReport("The loss probability of a threshold scheme").Text(
            "Recomputed from Pleshchinskii, Tormasov and Tumakov, Analysis of the Fault Tolerance of the Distributed "
                + "Data Storage with Controlled Redundancy (2015). Their n is the number of dispersals, and their k "
                + "the number needed."
        );
        AddTable(report, inputs, 1);
        AddTable(report, inputs, 2);
        AddErrata(report);
        return report
            .Heading("Figures")
            .Plot("figure-2", AgainstP("Figure 2: a wider code has a sharper threshold", inputs.GetConfig("figure-2")))
            .Plot(
                "figure-3",
                AgainstP("Figure 3: the loss on a logarithmic scale", inputs.GetConfig("figure-3")) with
                {
                    LogY = true,
                }
            )
            .Plot(
                "figure-4",
                AgainstP("Figure 4: the threshold lies near 1 - needed / dispersals", inputs.GetConfig("figure-4"))
            )
            .Plot("figure-5", AgainstShareNeeded(inputs.GetConfig("figure-5")))
            .Plot("figure-6", PoissonError(inputs.GetConfig("figure-6")));
    }

    private static void AddTable(HtmlReport report, Config inputs, int number)
    {
        var table = inputs.GetConfig($"table-{number}");
        var p = table.GetDouble("p");
        var step = table.GetInt("step");
        var rows = table
            .GetStringList("rows")
            .SelectMany(
                (row, i) =>
                    row.Split(' ')
                        .Select((printed, j) => Compare(new Threshold((i + 1) * step, (j + 1) * step), p, printed))
            )
            .ToList();
        report
            .Heading($"Table {number}: p = {p}")
            .Text($"{rows.Count(row => row[^1] == "yes")} of {rows.Count} values match to the printed digits.")
            .Table(
                $"table-{number}",
                ["dispersals", "needed", "published", "computed", "difference", "same digits"],
                rows
            );
    }

    private static string[] Compare(Threshold code, double p, string printed)
    {
        var log = code.LogLoss(p);
        var published = Quantities.ParseNumber(printed);
        var digits = printed.Split('e')[0].Replace(".", "").TrimStart('0').Length;
        var same = Quantities.ParseNumber(Scientific.FromLog(log, digits)) == published;
        var difference = $"{Math.Exp(log) / published - 1:+0.00%;-0.00%;0.00%}";
        return
        [
            $"{code.Dispersals}",
            $"{code.Needed}",
            printed,
            Scientific.FromLog(log),
            difference,
            same ? "yes" : "no",
        ];
    }

    private static void AddErrata(HtmlReport report)
    {
        Threshold small = new(10, 5),
            half = new(100, 50),
            large = new(1000, 600);
        var mean = large.Dispersals * 0.38;
        var deviation = Math.Sqrt(large.Dispersals * 0.38 * 0.62);
        var printedLaplace =
            SpecialFunctions.Erfc(large.FatalFailures * (1 - mean / large.Dispersals) / deviation / Constants.Sqrt2)
            / 2;
        var printedPoisson =
            SpecialFunctions.GammaUpperRegularized(half.Dispersals + 1, half.Dispersals * 0.001)
            - SpecialFunctions.GammaUpperRegularized(half.FatalFailures, half.Dispersals * 0.001);
        report
            .Heading("Formulas that cannot be used as printed")
            .Text(
                "(1) lacks a factor n!. (5) has the wrong sign on its first term. (6) is right, but subtracts "
                    + "two numbers near 1, which leaves nothing in double precision. "
                    + "(7) has the wrong lower limit."
            )
            .Table(
                "errata",
                ["formula", "dispersals", "needed", "p", "as printed", "corrected", "exact"],
                [
                    Row(1, LossForm.Hypergeometric, small, 0.001, right =>
                        right - SpecialFunctions.FactorialLn(small.Dispersals)
                    ),
                    Row(5, LossForm.Empirical, small, 0.001, right => -right - 2 * 3.8 * Logs.Ten),
                    Row(6, LossForm.Poisson, half, 0.001, _ => Math.Log(printedPoisson)),
                    Row(7, LossForm.Laplace, large, 0.38, _ => Math.Log(printedLaplace)),
                ]
            );

        static string[] Row(int formula, LossForm form, Threshold code, double p, Func<double, double> asPrinted) =>
            [
                $"({formula}) {form.Name}",
                $"{code.Dispersals}",
                $"{code.Needed}",
                $"{p}",
                Scientific.FromLog(asPrinted(form.LogLoss(code, p))),
                Scientific.FromLog(form.LogLoss(code, p)),
                Scientific.FromLog(code.LogLoss(p)),
            ];
    }

    private static Chart AgainstP(string title, Config figure)
    {
        var codes = figure
            .GetIntList("dispersals")
            .Zip(figure.GetIntList("needed"), (n, needed) => new Threshold(n, needed));
        var ps = Generate.LinearSpaced(400, 0.0025, 1);
        return new Chart(
            title,
            "failure probability p of a node",
            Loss,
            [
                .. codes.Select(code =>
                    ChartSeries.Of($"{code.Needed} of {code.Dispersals}", ps, p => Math.Exp(code.LogLoss(p)))
                ),
            ]
        );
    }

    private static Chart AgainstShareNeeded(Config figure)
    {
        var p = figure.GetDouble("p");
        var curves = ByNeeded(figure, SeriesStyle.LineWithPoints, code => new ChartPoint(
            1 / code.Overhead,
            Math.Exp(code.LogLoss(p))
        ));
        return new Chart($"Figure 5: less redundancy, more loss (p = {p})", "needed / dispersals", Loss, curves)
        {
            LogY = true,
        };
    }

    private static Chart PoissonError(Config figure)
    {
        var p = figure.GetDouble("p");
        var curves = ByNeeded(figure, SeriesStyle.Line, code => new ChartPoint(
            code.Needed,
            100 * Math.Abs(LossForm.Poisson.LogLoss(code, p) / code.LogLoss(p) - 1)
        ));
        return new Chart(
            $"Figure 6: the error of the Poisson form (p = {p})",
            "needed",
            "error in the logarithm of the loss, %",
            curves
        );
    }

    private static ChartSeries[] ByNeeded(Config figure, SeriesStyle style, Func<Threshold, ChartPoint> point) =>
        [
            .. figure
                .GetIntList("dispersals")
                .Select(n => new ChartSeries(
                    $"{n} dispersals",
                    style,
                    [.. Enumerable.Range(1, n).Select(needed => point(new Threshold(n, needed)))]
                )),
        ];
}
