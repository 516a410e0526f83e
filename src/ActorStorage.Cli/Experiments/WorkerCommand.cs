using System.CommandLine;
using ActorStorage.Cli.Shell;
using ActorStorage.Cluster.Workers;
using ActorStorage.Experiments.Sweeps;

namespace ActorStorage.Cli.Experiments;

/// <summary>What each process that <c>sweep --workers</c> starts runs. Not for users.</summary>
internal sealed class WorkerCommand : ToolCommand
{
    private const string CommandName = "sweep-worker";

    private readonly Argument<int> _threads = new("THREADS");
    private readonly Argument<string> _pool = new("POOL");

    public WorkerCommand()
        : base(CommandName, "Be one worker of a sweep. Only sweep runs this.", $"{CommandName} 1 5f3a")
    {
        Hidden = true;
        Add(_threads);
        Add(_pool);
    }

    public static string[] ArgumentsFor(int threads) => [CommandName, $"{threads}"];

    protected override async Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var threads = parsed.GetValue(_threads);
        await Worker.RunAsync(
            parsed.GetRequiredValue(_pool),
            Console.In,
            job => CellJob.Answer(job, threads),
            cancellation
        );
        return ExitCode.Done;
    }
}
