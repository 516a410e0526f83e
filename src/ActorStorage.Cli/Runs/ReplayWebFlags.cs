using System.CommandLine;
using ActorStorage.Cli.Shell;
using ActorStorage.Cluster.Dashboard;
using ActorStorage.Emulation.Input;
using ActorStorage.Journal;

namespace ActorStorage.Cli.Runs;

/// <summary><c>replay --web</c>: the dashboard over a stored run.</summary>
internal sealed class ReplayWebFlags
{
    private readonly Option<bool> _web = new("--web")
    {
        Description = "Serve the dashboard with a time slider, until Ctrl-C.",
    };
    private readonly Option<int?> _port = Flags.Count(
        "--port",
        "The port for --web. By default a free one is chosen.",
        1,
        65535
    );

    public IReadOnlyList<Option> Options => [_web, _port];

    /// <param name="others">The options that make no sense beside it.</param>
    public bool IsAsked(ParseResult parsed, IEnumerable<Option> others)
    {
        if (!parsed.GetValue(_web))
        {
            if (parsed.GetValue(_port) is not null)
                throw new BadInputException("--port is for --web");
            return false;
        }
        if (others.FirstOrDefault(option => parsed.GetResult(option) is { Implicit: false }) is { } other)
            throw new BadInputException($"{other.Name} does not go with --web, whose page has its own controls");
        return true;
    }

    public async Task<int> ServeAsync(
        ParseResult parsed,
        Terminal terminal,
        RecordedRun run,
        CancellationToken cancellation
    )
    {
        await using var server = await ReplayServer.StartAsync(run, parsed.GetValue(_port) ?? 0, cancellation);
        terminal.Result(new { RunId = run.Id, Dashboard = server.Link }, output =>
            output.WriteLine($"Run {run.Id} is at {server.Link}")
        );
        terminal.Error.WriteLine("Ctrl-C ends the server.");
        await Task.Delay(Timeout.Infinite, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return ExitCode.Done;
    }
}
