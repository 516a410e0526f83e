using System.CommandLine;
using ActorStorage.Cli.Shell;
using ActorStorage.Emulation.Input;
using ActorStorage.Experiments.Papers;
using ActorStorage.Experiments.Reports;

namespace ActorStorage.Cli.Experiments;

internal sealed class PaperCommand : ToolCommand
{
    private static readonly string Names = string.Join(", ", Paper.All.Select(paper => paper.Name));

    private readonly Argument<string> _name = new("NAME") { Description = $"One of: {Names}." };
    private readonly Option<string> _out = new("--out")
    {
        Description =
            "Write report.html, with its plots and tables, into this folder. Without it, only the tables are printed.",
        HelpName = "DIR",
    };

    public PaperCommand()
        : base(
            "paper",
            "Recompute a paper's tables and figures, beside the published values.",
            "paper threshold --out threshold"
        )
    {
        Add(_name);
        Add(_out);
    }

    protected override async Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var name = parsed.GetRequiredValue(_name);
        var folder = parsed.GetValue(_out);
        var paper = Paper.All.FirstOrDefault(paper => paper.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
            ?? throw new BadInputException($"there is no paper {UserText.Quote(name)}; choose one of: {Names}");
        if (folder is not null)
            HtmlReport.PrepareFolder(folder);
        var report = await terminal.WithProgressAsync(paper.Name, progress =>
            Task.FromResult(paper.Reproduce(progress, cancellation))
        );
        new ReportInputs(RepeatCommand.Of(parsed)).AddTo(report).Text(paper.Provenance);
        var page = folder is null ? null : report.Save(folder);
        terminal.Result(
            new
            {
                Paper = paper.Name,
                Report = page,
                report.Tables,
            },
            output => output.Write(report.PlainText)
        );
        if (page is not null)
            terminal.Error.WriteLine($"wrote {page}");
        return ExitCode.Done;
    }
}
