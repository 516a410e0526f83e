using System.CommandLine;
using ActorStorage.Cli.Shell;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Output;
using ActorStorage.Experiments.Plots;
using ActorStorage.Experiments.Reports;
using ActorStorage.Imports.Calculators;
using ActorStorage.Imports.Tables;
using ActorStorage.Reliability.Wear;

namespace ActorStorage.Cli.Mathematics;

internal sealed class WearCommand : ToolCommand
{
    private const int MostResultRows = 5_000_000;

    private static readonly AllowedRange Tolerances = new("from 1e-13 to 0.001", tolerance =>
        tolerance is >= 1e-13 and <= 1e-3
    );
    private static readonly string[] Header = ["t", "node", "q", "p", "speed"];

    private readonly Argument<string> _nodes = new("NODES.csv")
    {
        Description =
            "A row for each node. Columns: p0, q0, k (or warranty), m, A, s, and optionally name, capacity and w0.",
    };

    private readonly Option<double?> _rate = Flags
        .Number("--rate", "The speed of a link. A node's Q is this over its capacity.")
        .Required();
    private readonly Option<string> _at = new("--at")
    {
        Description = "The times to print, in the unit of k.",
        HelpName = "T[,T...]",
        Required = true,
    };
    private readonly Option<string> _links = new("--links")
    {
        Description = "The linked pairs. Columns: from, to, and optionally l. Without it, all pairs are linked.",
        HelpName = "LINKS.csv",
    };

    private readonly Option<double?> _tolerance = Flags.Number(
        "--tolerance",
        "The most that a step may err in a logit of q or p. [default: 1e-10]"
    );
    private readonly Option<bool> _csv = new("--csv") { Description = "Print CSV." };
    private readonly Option<string> _plots = new("--out")
    {
        Description = "Draw plots up to the last time into this folder.",
        HelpName = "DIR",
    };
    private readonly Option<DecimalMark?> _decimal = TableFlags.Decimal();

    public WearCommand()
        : base(
            "wear",
            "Solve the equations of disks that wear and move data to the sounder ones.",
            "wear nodes.csv --rate 15 --at 1,2,5",
            "wear nodes.csv --rate 15 --at 30 --links ring.csv --out plots"
        )
    {
        Add(_nodes);
        foreach (var option in (Option[])[_rate, _at, _links, _tolerance, _csv, _plots, _decimal])
            Add(option);
    }

    protected override async Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var csv = parsed.GetValue(_csv);
        var folder = parsed.GetValue(_plots);
        var reading = new TableOptions(parsed.GetValue(_decimal), terminal.Warn);
        if (csv && terminal.Json)
            throw new BadInputException("give either --csv or --json");
        var rate = AllowedRange.NotNegative.Check(parsed.GetValue(_rate)!.Value, "--rate");
        var tolerance = Tolerances.Check(parsed.GetValue(_tolerance) ?? WearSystem.DefaultTolerance, "--tolerance");
        var times = NumberList.Parse("--at", parsed.GetRequiredValue(_at), text =>
            AllowedRange.NotNegative.Check(Quantities.ParseNumber(text), "a time")
        );
        var (names, nodes) = WearTables.ReadNodes(parsed.GetRequiredValue(_nodes), reading);
        if ((long)times.Length * nodes.Count > MostResultRows)
            throw new BadInputException(
                $"{times.Length:N0} times for {nodes.Count:N0} nodes are past the limit of {MostResultRows:N0} results"
            );
        var links = parsed.GetValue(_links) is { } path ? WearTables.ReadLinks(path, names, reading) : null;
        var system = new WearSystem(nodes, rate, links);
        if (folder is not null)
            HtmlReport.PrepareFolder(folder);

        var solution = await SolveAsync(system, times, tolerance, terminal, cancellation);
        Action<TextWriter, WearSolution, List<string>> write = csv ? WriteCsv : WriteText;
        terminal.Result(
            new
            {
                Nodes = names,
                solution.Points,
                Tolerance = tolerance,
                solution.VolumeDrift,
            },
            output => write(output, solution, names)
        );
        if (folder is not null)
        {
            var dense = await SolveAsync(system, WearCharts.TimesUpTo(times.Max()), tolerance, terminal, cancellation);
            terminal.Error.WriteLine($"wrote {Plots(new WearCharts(dense.Points, names)).Save(folder)}");
        }
        return ExitCode.Done;
    }

    private static async Task<WearSolution> SolveAsync(
        WearSystem system,
        double[] times,
        double tolerance,
        Terminal terminal,
        CancellationToken cancellation
    )
    {
        var end = times.Max();
        try
        {
            return await terminal.WithProgressAsync("solving", progress =>
                Task.FromResult(system.Solve(times, tolerance, time =>
                    {
                        cancellation.ThrowIfCancellationRequested();
                        progress(time / end);
                    }))
            );
        }
        catch (ArithmeticException stuck)
        {
            throw new JobFailedException(
                $"{stuck.Message}; try a lower --rate, an earlier time or a larger --tolerance",
                stuck
            );
        }
    }

    private static HtmlReport Plots(WearCharts charts) =>
        new HtmlReport("Wear and migration")
            .Plot("fill", charts.Fill("Fill"))
            .Plot("wear", charts.Wear("Wear"))
            .Plot("speed", charts.Speed("Disk speed"))
            .Plot(
                "transfer",
                new Chart(
                    "Transfer rate",
                    "time t",
                    "Λ",
                    [charts.Transfer("over all links"), charts.NetTransfer("net")]
                )
            );

    private static void WriteCsv(TextWriter output, WearSolution solution, List<string> names)
    {
        CsvText.WriteRow(output, [.. Header, "transfer", "net_transfer"]);
        foreach (var at in solution.Points)
        {
            foreach (var (j, name) in names.Index())
                CsvText.WriteRow(output, [at.T, name, at.Q[j], at.P[j], at.Speed[j], at.Transfer, at.NetTransfer]);
        }
    }

    private static void WriteText(TextWriter output, WearSolution solution, List<string> names)
    {
        TextTable.Write(
            output,
            Header,
            solution.Points.SelectMany(at =>
                names.Select(
                    (name, j) =>
                        (string[])[$"{at.T}", name, $"{at.Q[j]:0.000000}", $"{at.P[j]:0.000000}", $"{at.Speed[j]:g6}"]
                )
            )
        );
        output.WriteLine();
        TextTable.Write(
            output,
            ["t", "transfer rate", "net"],
            solution.Points.Select(at => (string[])[$"{at.T}", $"{at.Transfer:g6}", $"{at.NetTransfer:g6}"])
        );
        output.WriteLine(
            $"\n{solution.Steps:N0} steps; the stored volume drifted by {solution.VolumeDrift:0.#e0} of itself"
        );
    }
}
