using ActorStorage.Cli.Runs;
using ActorStorage.Cli.Shell;
using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Runs;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Journal;

namespace ActorStorage.Cli.Consoles;

/// <summary>A scenario in virtual time, which stands still until a command moves it.</summary>
/// <param name="interrupted">Set when the whole console is stopped, and not just one of its commands.</param>
internal sealed class VirtualSession(VirtualCluster cluster, RunRecorder recorder, CancellationToken interrupted)
    : IConsoleSession
{
    public string Greeting => "The cluster is paused in virtual time: advance, step and until move it.";

    /// <param name="recorder">Is closed with the session.</param>
    public static async Task<IConsoleSession> OpenAsync(
        Scenario scenario,
        RunRecorder recorder,
        Terminal terminal,
        CancellationToken cancellation
    )
    {
        var cluster = new VirtualCluster(scenario, new SimulationOptions());
        try
        {
            RunReport.ShowTimedCommands(cluster, terminal);
            recorder.Follow(cluster.Simulation);
            return await recorder.GuardAsync(() =>
            {
                new ScenarioRun(cluster, RunInput.Samples(scenario), cancellation).Begin();
                return new VirtualSession(cluster, recorder, cancellation);
            });
        }
        catch
        {
            cluster.Dispose();
            await recorder.DisposeAsync();
            throw;
        }
    }

    public Task<NodeNames> NodeNamesAsync(CancellationToken cancellation) => Task.FromResult(cluster.NodeNames);

    public Task<CommandResult> ExecuteAsync(Command command, CancellationToken cancellation)
    {
        try
        {
            return Task.FromResult(cluster.Execute(command, cancellation));
        }
        catch (OperationCanceledException)
        {
            recorder.NoteCutShort();
            throw;
        }
    }

    public async ValueTask DisposeAsync()
    {
        using (cluster)
        await using (recorder)
        {
            if (!interrupted.IsCancellationRequested)
                await recorder.EndAsync(RunEnded.Of(cluster.Simulation));
        }
    }
}
