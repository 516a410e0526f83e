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
internal sealed class VirtualSession(VirtualCluster cluster, Recording recording, CancellationToken interrupted) : IConsoleSession
{
    public string Greeting => "The cluster is paused in virtual time: advance, step and until move it.";

    /// <param name="recording">Is closed with the session.</param>
    public static async Task<IConsoleSession> OpenAsync(
        Scenario scenario, Recording recording, Terminal terminal, CancellationToken cancellation)
    {
        var cluster = new VirtualCluster(scenario, new SimulationOptions());
        try
        {
            RunReport.ShowTimedCommands(cluster, terminal);
            recording.Follow(cluster.Simulation);
            return await recording.GuardAsync(() =>
            {
                new ScenarioRun(cluster, RunInput.Samples(scenario), cancellation).Begin();
                return new VirtualSession(cluster, recording, cancellation);
            });
        }
        catch
        {
            cluster.Dispose();
            await recording.DisposeAsync();
            throw;
        }
    }

    public Task<Roster> RosterAsync(CancellationToken cancellation) => Task.FromResult(cluster.Roster);

    public Task<CommandResult> ExecuteAsync(Command command, CancellationToken cancellation)
    {
        try
        {
            return Task.FromResult(cluster.Execute(command, cancellation));
        }
        catch (OperationCanceledException)
        {
            recording.NoteCutShort();
            throw;
        }
    }

    public async ValueTask DisposeAsync()
    {
        using (cluster)
        await using (recording)
        {
            if (!interrupted.IsCancellationRequested)
                await recording.EndAsync(RunEnded.Of(cluster.Simulation));
        }
    }
}
