using System.CommandLine;
using ActorStorage.Cli.Shell;
using ActorStorage.Cluster.Folders;
using ActorStorage.Cluster.Processes;
using ActorStorage.Emulation.Input;

namespace ActorStorage.Cli.Clusters;

/// <summary>What each process that <c>up</c> starts runs. Not for users.</summary>
internal sealed class ProcessCommand : ToolCommand
{
    private readonly Argument<string> _name = new("NAME");
    private readonly Option<string> _state = Flags.State();

    public ProcessCommand()
        : base(
            Launcher.HiddenCommand,
            "Be one process of a cluster. Only up runs this.",
            $"{Launcher.HiddenCommand} p1"
        )
    {
        Hidden = true;
        Add(_name);
        Add(_state);
    }

    protected override async Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var folder = new StateFolder(parsed.GetRequiredValue(_state));
        var name = parsed.GetRequiredValue(_name);
        if (ClusterPlan.Read(folder)?.HomeProcesses().Contains(name) != true)
            throw new BadInputException($"{folder.Root} has no cluster with a process {UserText.Quote(name)}");
        Launcher.Detach(folder, name);
        try
        {
            await new HomeProcess(folder, name).RunAsync(cancellation);
            return ExitCode.Done;
        }
        catch (Exception failure)
        {
            if (!Failures.IsExpected(failure))
                Console.Error.WriteLine(failure);
            Launcher.LogFatalError(UserText.Printable(failure.Message));
            return ExitCode.Failed;
        }
    }
}
