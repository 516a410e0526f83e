using System.CommandLine;
using ActorStorage.Cli.Experiments;
using ActorStorage.Cli.Mathematics;
using ActorStorage.Cli.Shell;

namespace ActorStorage.Cli;

internal static class CommandList
{
    public static RootCommand Root()
    {
        var root = new RootCommand("An emulator of erasure-coded storage clusters.");
        foreach (var command in All())
            root.Add(command);
        ExampleHelp.Install(root);
        return root;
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
        new Experiments.ExploreCommand(),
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
