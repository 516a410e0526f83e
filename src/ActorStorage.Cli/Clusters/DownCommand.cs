using System.CommandLine;
using ActorStorage.Cli.Shell;
using ActorStorage.Cluster.Folders;
using ActorStorage.Cluster.Processes;
using ActorStorage.Emulation.Input;

namespace ActorStorage.Cli.Clusters;

internal sealed class DownCommand : ToolCommand
{
    private readonly Option<string> _state = Flags.State();

    public DownCommand()
        : base("down", "End every process of the state folder. What is stored stays, for the next up.", "down") =>
        Add(_state);

    protected override async Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var folder = new StateFolder(parsed.GetRequiredValue(_state));
        using var startUpLock = Directory.Exists(folder.Processes.Folder)
            ? await StartUp.TakeLaunchLockAsync(folder, cancellation)
            : null;
        var stopped = await Launcher.StopAllAsync(folder);
        terminal.Result(new { Stopped = stopped.Select(process => process.Pid) }, output =>
            output.WriteLine(
                stopped.Count == 0
                    ? $"Nothing is up in {UserText.Printable(folder.Root)}."
                    : $"Stopped {UserText.Count(stopped.Count, "process", "processes")}."
            )
        );
        return ExitCode.Done;
    }
}
