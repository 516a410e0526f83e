using System.CommandLine;
using ActorStorage.Cli.Shell;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Output;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Experiments.Exploration;

namespace ActorStorage.Cli.Experiments;

internal sealed class ExploreCommand : ToolCommand
{
    private const int UsualSeeds = 1000;

    private readonly ScenarioFlags _scenario;
    private readonly Option<int?> _seeds = Flags.Count(
        "--seeds",
        $"How many runs, from run.seed on. The default is {UsualSeeds}.",
        1,
        1_000_000_000
    );
    private readonly Option<bool> _asWritten = new("--as-written")
    {
        Description = "Check one run of the scenario, with nothing added.",
    };
    private readonly Option<int?> _threads = Flags.Threads();
    private readonly Option<Engine?> _engine = Flags.Engine("direct");
    private readonly Option<string> _state = Flags.State();

    public ExploreCommand()
        : base(
            "explore",
            "Hunt for protocol bugs: seeded runs with random shapes, clients and faults, under independent checkers.",
            "explore --seeds 500",
            "explore racks --seeds 100",
            "explore three-crashes --as-written"
        )
    {
        _scenario = new ScenarioFlags(this);
        foreach (var option in new Option[] { _seeds, _asWritten, _threads, _engine, _state })
            Add(option);
    }

    protected override async Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var scenario = _scenario.Read(parsed, fallback: "explore");
        var runner = new TrialRunner(
            () => new SimulationOptions(parsed.GetValue(_engine) ?? Engine.Direct),
            cancellation
        );
        var totals = new ExplorationTotals();
        List<SavedViolation> findings = [];
        try
        {
            await terminal.WithProgressAsync("exploring", progress =>
                Task.Run(() => Search(parsed, scenario, runner, totals, progress))
            );
        }
        catch (OperationCanceledException)
        {
            terminal.Warn($"interrupted after {totals.Runs} runs");
        }
        foreach (var finding in totals.Findings.Values)
        {
            var shrinkWith = cancellation.IsCancellationRequested ? null : runner;
            findings.Add(await SaveAsync(finding, shrinkWith, parsed.GetRequiredValue(_state)));
        }
        var document = new
        {
            totals.Runs,
            totals.Violations,
            totals.Messages,
            Findings = findings,
            totals.Faults,
            totals.Paths,
        };
        terminal.Result(document, output => Print(output, totals, findings));
        if (totals.Violations > 0)
            return ExitCode.Failed;
        return cancellation.IsCancellationRequested ? ExitCode.Interrupted : ExitCode.Done;
    }

    private ExplorationTotals Search(
        ParseResult parsed,
        Scenario scenario,
        TrialRunner runner,
        ExplorationTotals totals,
        Action<double> progress
    )
    {
        var threads = parsed.GetValue(_threads) ?? Environment.ProcessorCount;
        if (!parsed.GetValue(_asWritten))
            new Explorer(scenario, runner).Run(parsed.GetValue(_seeds) ?? UsualSeeds, threads, totals, progress);
        else if (parsed.GetValue(_seeds) is null)
            totals.Add(scenario.Protocol.Seed, Trial.Of(scenario), runner.Run(Trial.Of(scenario)));
        else
            throw new BadInputException("--as-written makes one run, so it takes no --seeds");
        return totals;
    }

    private static async Task<SavedViolation> SaveAsync(
        FoundViolation finding,
        TrialRunner? shrinkWith,
        string stateFolder
    )
    {
        var (trial, violation) = shrinkWith is null
            ? (finding.Trial, finding.Violation)
            : new Shrinker(shrinkWith, finding.Trial, finding.Violation).Shrink();
        var path = Path.Combine(stateFolder, "violations", $"seed-{finding.Seed}.conf");
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        await File.WriteAllTextAsync(path, $"# {UserText.Printable(violation.ToString())}\n{trial.Text}");
        var quoted = path.All(letter => char.IsLetterOrDigit(letter) || "./-_".Contains(letter))
            ? path
            : $"'{path.Replace("'", "'\\''")}'";
        var command = $"actorstorage explore {quoted} --as-written";
        return new SavedViolation(finding.Seed, violation.ToString(), path, command);
    }

    private static void Print(TextWriter output, ExplorationTotals totals, List<SavedViolation> findings)
    {
        PrintCounts(output, "fault", totals.Faults);
        PrintCounts(output, "rare path", totals.Paths);
        foreach (var finding in findings)
            output.WriteLine(
                $"seed {finding.Seed} breaks {UserText.Printable(finding.Violation)}\n  {finding.Reproduce}"
            );
        output.WriteLine(
            $"{UserText.Count(totals.Runs, "run", "runs")}, {totals.Messages} messages, "
                + $"{UserText.Count(totals.Violations, "violation", "violations")}."
        );
    }

    private static void PrintCounts(TextWriter output, string title, IDictionary<string, long> counts)
    {
        TextTable.Write(output, [title, "runs"], counts.Select(count => new[] { count.Key, $"{count.Value}" }));
        output.WriteLine();
    }

    private sealed record SavedViolation(ulong Seed, string Violation, string Scenario, string Reproduce);
}
