using System.CommandLine;
using ActorStorage.Cli.Shell;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Runs;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Journal;
using ActorStorage.Protocol;

namespace ActorStorage.Cli.Runs;

internal sealed class RunCommand : ToolCommand
{
    private readonly ScenarioFlags _scenario;
    private readonly RecordingFlags _recording;
    private readonly Option<string?> _files = new("--files") { Description = "Store this folder.", HelpName = "DIR" };
    private readonly Option<string?> _restore = new("--restore")
    {
        Description = "Write the files here when they are read back.",
        HelpName = "DIR",
    };
    private readonly Option<bool> _realTime = new("--real-time")
    {
        Description = "Follow the wall clock, and show events as they happen.",
    };
    private readonly Option<double?> _speed = Flags.Number(
        "--speed",
        "Cluster seconds for each real second. Implies --real-time."
    );
    private readonly Option<Engine?> _engine = Flags.Engine("actors");

    public RunCommand()
        : base(
            "run",
            "Store files on an emulated cluster, let its nodes crash and be rebuilt, and read the files back.",
            "run",
            "run --files docs --restore restored",
            "run three-crashes --real-time --speed 100000"
        )
    {
        _scenario = new ScenarioFlags(this);
        foreach (var option in new Option[] { _files, _restore, _realTime, _speed, _engine })
            Add(option);
        _recording = new RecordingFlags(this);
    }

    protected override Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancellation) =>
        // On a thread of its own, or Ctrl-C would not be heard until the run is over.
        Task.Run(() => RunScenarioAsync(parsed, terminal, cancellation), cancellation);

    private async Task<int> RunScenarioAsync(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var scenario = _scenario.Read(parsed, fallback: "demo");
        var restore = parsed.GetValue(_restore);
        var folders = new RunFolders(parsed.GetValue(_files), restore, _recording.Journal.StateFolder(parsed));
        var input = folders.ReadInput(scenario, _scenario.Source(parsed));
        foreach (var entry in input.Skipped)
            terminal.Warn(entry.ToString());
        var pace = Pace(parsed, terminal, cancellation);
        var mode = pace is null ? RunMode.Virtual : RunMode.RealTime;
        var start = RunStarted.Now(mode, scenario, _scenario.Source(parsed) ?? "demo") with
        {
            Input = folders.Files is null
                ? null
                : new InputFolder(folders.Files, input.Files.Count, [folders.State]) { Skipped = input.Skipped },
        };

        await using var recorder = _recording.Open(parsed, start);
        using var disks = new RunDisks(scenario.Protocol, input, folders.State);
        var options = new SimulationOptions(parsed.GetValue(_engine) ?? Engine.Actors)
        {
            NewDisk = disks.NewDisk,
            Pace = pace,
        };
        using var cluster = new VirtualCluster(scenario, options);
        var report = new RunReport(terminal, cluster, input, live: pace is not null);
        var run = new ScenarioRun(cluster, input, cancellation);
        recorder.Follow(cluster.Simulation);
        var result = await recorder.GuardAsync(() => run.Run(folders.Restore));
        await recorder.EndAsync(RunEnded.Of(cluster.Now, result));
        report.Print(result with { RunId = recorder.RunId }, run.Unreadable, restore);
        return result.Outcome == RunOutcome.Survived && result.FilesIntact < result.FilesStored
            ? ExitCode.Failed
            : ExitCode.Done;
    }

    private Action<Duration>? Pace(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var speed = parsed.GetValue(_speed);
        if (speed <= 0)
            throw new BadInputException($"--speed must be above 0, not {speed}");
        return speed is null && !parsed.GetValue(_realTime)
            ? null
            : new WallClockPace(speed ?? 1, FellBehind, cancellation).WaitFor;

        void FellBehind(TimeSpan lag) =>
            terminal.Warn($"the run has fallen {lag.TotalSeconds:0.#}s behind the clock: lower --speed");
    }
}
