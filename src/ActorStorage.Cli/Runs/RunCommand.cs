using System.CommandLine;
using ActorStorage.Cli.Shell;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Journal;
using ActorStorage.Emulation.Runs;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Emulation.VirtualTime;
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
        "--speed", "Cluster seconds for each real second. Implies --real-time.");
    private readonly Option<Engine?> _engine = Flags.Engine("actors");

    public RunCommand()
        : base("run", "Store files on an emulated cluster, let its nodes crash and be rebuilt, and read the files back.",
            "run", "run --files docs --restore restored", "run three-crashes --real-time --speed 100000")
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
        var (folder, restore) = (parsed.GetValue(_files), parsed.GetValue(_restore));
        var state = _recording.Journal.StateFolder(parsed);
        var input = ReadInput(scenario, folder, restore, state);
        foreach (var name in input.Skipped)
            terminal.Warn(
                $"{Spelling.Printable(name)} is left out: it is a link to a folder or to nothing, or its name is not UTF-8");
        var pace = Pace(parsed, terminal, cancellation);
        var mode = pace is null ? RunMode.Virtual : RunMode.RealTime;
        var start = RunStarted.Now(mode, scenario, _scenario.Source(parsed) ?? "demo") with
        {
            Input = folder is null ? null : new InputFolder(
                Path.GetFullPath(folder), input.Files.Count, [.. OwnFolders(restore, state).Select(Path.GetFullPath)]),
        };

        await using var recording = _recording.Open(parsed, start);
        using var disks = new RunDisks(scenario.Protocol, input, state);
        var options = new SimulationOptions(parsed.GetValue(_engine) ?? Engine.Actors) { NewDisk = disks.NewDisk, Pace = pace };
        using var cluster = new VirtualCluster(scenario, options);
        var report = new RunReport(terminal, cluster, input, live: pace is not null);
        var run = new ScenarioRun(cluster, input, cancellation);
        recording.Follow(cluster.Simulation);
        var result = await recording.GuardAsync(() => run.Run(restore));
        await recording.EndAsync(RunEnded.Of(cluster.Now, result));
        report.Print(result with { RunId = recording.RunId }, run.Unreadable, restore);
        return result.Outcome == RunOutcome.Survived && result.FilesIntact < result.FilesStored ? ExitCode.Failed : ExitCode.Done;
    }

    private static RunInput ReadInput(Scenario scenario, string? folder, string? restore, string state)
    {
        if (folder is "" || restore is "")
            throw new BadInputException("--files and --restore each need a folder's name");
        if (File.Exists(restore))
            throw new BadInputException($"--restore: {restore} is a file, not a folder");
        if (folder is not null && restore is not null && Path.GetRelativePath(folder, restore) == ".")
            throw new BadInputException("--restore must not be the folder that --files names");
        return folder is null ? RunInput.Samples(scenario) : RunInput.FromFolder(folder, OwnFolders(restore, state));
    }

    private static string[] OwnFolders(string? restore, string state) => restore is null ? [state] : [state, restore];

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
