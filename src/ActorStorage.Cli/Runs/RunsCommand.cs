using System.CommandLine;
using ActorStorage.Cli.Shell;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Output;
using ActorStorage.Journal;
using ActorStorage.Journal.Format;
using ActorStorage.Journal.Replay;
using ActorStorage.Protocol;

namespace ActorStorage.Cli.Runs;

internal sealed class RunsCommand : ToolCommand
{
    private static readonly string[] Header =
    [
        "run",
        "started (UTC)",
        "mode",
        "scenario",
        "seed",
        "status",
        "outcome",
        "elapsed",
        "crashes",
    ];

    private readonly JournalFlags _journal;

    public RunsCommand()
        : base(
            "runs",
            "List the runs in the journal, the latest last.",
            "runs",
            "runs --journal \"Host=localhost;Database=runs\""
        ) => _journal = new JournalFlags(this);

    protected override Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var database = _journal.Database(parsed);
        var runs = new List<RunSummary>();
        var unreadable = 0;
        foreach (var bounds in RunRows.Bounds(database, runId: null))
        {
            cancellation.ThrowIfCancellationRequested();
            try
            {
                runs.Add(RunSummary.Of(new RecordedRun(database, bounds, cancellation)));
            }
            catch (JobFailedException failure)
            {
                // One damaged run must not hide the others.
                terminal.Error.WriteLine($"error: {failure.Message}");
                unreadable++;
            }
        }
        terminal.Result(new { Runs = runs }, output =>
        {
            if (runs.Count > 0)
                TextTable.Write(output, Header, runs.Select(Row));
            else if (unreadable == 0)
                output.WriteLine($"The journal {database.Name} has no runs yet.");
        });
        return Task.FromResult(unreadable == 0 ? ExitCode.Done : ExitCode.Failed);
    }

    private static string[] Row(RunSummary run) =>
        [
            run.RunId,
            $"{run.Started:yyyy-MM-dd HH:mm:ss}",
            StoredNames.Modes[run.Mode],
            run.Scenario,
            $"{run.Seed}",
            run.Status.ToString().ToLowerInvariant(),
            run.CollapseCause is { } cause ? $"collapsed ({StoredNames.Causes[cause]})"
            : run.BytesLost > 0 ? "lost data"
            : run.Outcome is null ? "-"
            : "survived",
            $"{Duration.FromHours(run.ElapsedHours)}",
            $"{run.Crashes}",
        ];
}
