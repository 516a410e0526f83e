using System.CommandLine;
using ActorStorage.Cli.Experiments;
using ActorStorage.Cli.Mathematics;
using ActorStorage.Cli.Shell;

namespace ActorStorage.Cli;

/// <summary>Every command of the tool, in the order of the help. A new command is added here.</summary>
internal static class CommandList
{
    public static RootCommand Root()
    {
        var root = new RootCommand("An emulator of erasure-coded storage clusters.");
        foreach (var command in All())
            root.Add(command);
        AcceptStateEverywhere(root);
        ExampleHelp.Install(root);
        return root;
    }

    // So that a script can give every command the same --state, whether or not it keeps anything there.
    private static void AcceptStateEverywhere(Command command)
    {
        var state = Flags.State();
        state.Hidden = true;
        if (command is ToolCommand && command.Options.All(option => option.Name != state.Name))
            command.Add(state);
        foreach (var inner in command.Subcommands)
            AcceptStateEverywhere(inner);
    }

    private static IEnumerable<Command> All() =>
        [
            // Runs in one process
            new Runs.RunCommand(),
            new Runs.RunsCommand(),
            new Runs.ReplayCommand(),
            // A cluster of processes
            new Clusters.UpCommand(),
            new Clusters.DownCommand(),
            new Consoles.ConsoleCommand(),
            new Clusters.SalvageCommand(),
            new Clusters.NodeCommand(),
            new Clusters.CertificatesCommand(),
            new Clusters.ProcessCommand(),
            // Its files
            new Files.PutCommand(),
            new Files.GetCommand(),
            new Files.ListCommand(),
            new Files.RemoveCommand(),
            // Experiments
            new EstimateCommand(),
            new SweepCommand(),
            new WorkerCommand(),
            new ExploreCommand(),
            new PaperCommand(),
            // Mathematics
            CalcCommand.Group(),
            new WearCommand(),
            new FitCommand(),
            // The codec
            new Codec.EncodeCommand(),
            new Codec.DecodeCommand(),
        ];
}
