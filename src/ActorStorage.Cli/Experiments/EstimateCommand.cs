using System.CommandLine;
using ActorStorage.Cli.Shell;
using ActorStorage.Experiments.Estimation;
using ActorStorage.Experiments.Reports;

namespace ActorStorage.Cli.Experiments;

internal sealed class EstimateCommand : ToolCommand
{
    private readonly ScenarioFlags _scenario;
    private readonly QuestionFlags _question;
    private readonly Option<string> _out =
        new("--out") { Description = "Also write report.html into this folder.", HelpName = "DIR" };

    public EstimateCommand()
        : base("estimate", "Estimate the mean time to failure, or the probability of a loss, by running the protocol.",
            "estimate durability", "estimate durability --mission 5y --set cluster.spares=3",
            "estimate demo --method plain --precision 5%")
    {
        _scenario = new ScenarioFlags(this);
        _question = new QuestionFlags(this, usualPrecision: 0.02);
        Add(_out);
    }

    protected override async Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var (scenario, folder) = (_scenario.Read(parsed), parsed.GetValue(_out));
        if (folder is not null)
            Report.PrepareFolder(folder);
        var estimator = new Estimator(_question.Read(parsed), _question.Threads(parsed));
        var estimate = await terminal.WithProgressAsync(
            "estimating", progress => Task.Run(() => estimator.Run(scenario, progress, cancellation)));
        terminal.Result(estimate, output => EstimateText.Write(output, estimate));
        foreach (var warning in estimate.Warnings)
            terminal.Warn(warning);
        if (folder is not null)
        {
            var report = EstimateText.ToReport(estimate, _scenario.Source(parsed) ?? "the defaults");
            terminal.Error.WriteLine($"wrote {report.Save(folder)}");
        }
        return estimate.EndedBy == Ending.Interrupted ? ExitCode.Interrupted : ExitCode.Done;
    }
}
