using System.CommandLine;
using System.Text;
using ActorStorage.Cli.Shell;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Output;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Experiments.Estimation;
using ActorStorage.Experiments.Estimation.Explanations;
using ActorStorage.Experiments.Reports;

namespace ActorStorage.Cli.Experiments;

internal sealed class EstimateCommand : ToolCommand
{
    private readonly ScenarioFlags _scenario;
    private readonly QuestionFlags _question;
    private readonly Option<string> _out = new("--out")
    {
        Description = "Also write report.html into this folder.",
        HelpName = "DIR",
    };

    private readonly Option<string> _example = new("--example")
    {
        Description = "Also write a typical loss into this file, as a scenario that `run` plays to that loss.",
        HelpName = "FILE",
    };

    public EstimateCommand()
        : base(
            "estimate",
            "Estimate the mean time to failure, or the probability of a loss, by running the protocol.",
            "estimate durability",
            "estimate durability --mission 5y --set cluster.spares=3",
            "estimate demo --method plain --precision 5%"
        )
    {
        _scenario = new ScenarioFlags(this);
        _question = new QuestionFlags(this, usualPrecision: 0.02);
        Add(_out);
        Add(_example);
    }

    protected override async Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var scenario = _scenario.Read(parsed);
        var folder = parsed.GetValue(_out);
        var example = parsed.GetValue(_example);
        if (folder is not null)
            HtmlReport.PrepareFolder(folder);
        if (example is not null)
            CheckExamplePath(example, _scenario.Source(parsed));

        var estimator = new Estimator(_question.Read(parsed), _question.Threads(parsed));
        var estimate = await terminal.WithProgressAsync("estimating", progress =>
            Task.Run(() => estimator.Run(scenario, progress, cancellation))
        );
        terminal.Result(estimate, output => EstimateText.Write(output, estimate));
        foreach (var warning in estimate.Warnings)
            terminal.Warn(warning);

        var inputs = new ReportInputs(RepeatCommand.Of(parsed))
        {
            Source = _scenario.Source(parsed) ?? "the defaults",
            Scenario = scenario,
        };
        if (folder is not null)
            terminal.Error.WriteLine($"wrote {EstimateText.ToReport(estimate, inputs).Save(folder)}");
        if (estimate.EndedBy == Ending.Interrupted)
            return ExitCode.Interrupted;
        if (example is not null)
            await Task.Run(() => WriteExample(example, scenario, estimate, terminal, cancellation), cancellation);
        return ExitCode.Done;
    }

    // Called before the estimate, so that a mistyped path does not waste the work.
    private static void CheckExamplePath(string path, string? source)
    {
        if (string.IsNullOrWhiteSpace(path) || Directory.Exists(path) || Path.EndsInDirectorySeparator(path))
            throw new BadInputException($"--example: {UserText.Quote(path)} is not the name of a file");
        var full = Path.GetFullPath(path);
        if (!Directory.Exists(Path.GetDirectoryName(full)))
            throw new BadInputException($"--example: the folder of {UserText.Quote(path)} does not exist");
        if (File.Exists(source) && Path.GetFullPath(source) == full)
            throw new BadInputException($"--example: {UserText.Quote(path)} is the scenario itself: name another file");
    }

    private static void WriteExample(
        string path,
        Scenario scenario,
        Estimate estimate,
        Terminal terminal,
        CancellationToken cancellation
    )
    {
        var reason = estimate.TypicalLosses is []
            ? "no loss was seen"
            : "timed faults repeat none of the sampled losses";
        var text = new LossExample(scenario, cancellation).Write(estimate.TypicalLosses)
            ?? throw new JobFailedException($"wrote no example: {reason}");
        AtomicFile.Write(path, Encoding.UTF8.GetBytes(text), durable: false);
        terminal.Error.WriteLine($"wrote {UserText.Printable(path)}");
    }
}
