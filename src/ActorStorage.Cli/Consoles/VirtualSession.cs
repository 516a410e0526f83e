using ActorStorage.Cli.Runs;
using ActorStorage.Cli.Shell;
using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Runs;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Emulation.VirtualTime;

namespace ActorStorage.Cli.Consoles;

/// <summary>A scenario in virtual time, which stands still until a command moves it.</summary>
internal sealed class VirtualSession : IConsoleSession
{
    private readonly VirtualCluster _cluster;

    public VirtualSession(Scenario scenario, Terminal terminal, CancellationToken cancellation)
    {
        _cluster = new VirtualCluster(scenario, new SimulationOptions());
        RunReport.ShowTimedCommands(_cluster, terminal);
        new ScenarioRun(_cluster, RunInput.Samples(scenario), cancellation).Begin();
    }

    public string Greeting => "The cluster is paused in virtual time: advance, step and until move it.";

    public Task<Roster> RosterAsync(CancellationToken cancellation) => Task.FromResult(_cluster.Roster);

    public Task<CommandResult> ExecuteAsync(Command command, CancellationToken cancellation) =>
        Task.FromResult(_cluster.Execute(command, cancellation));

    public ValueTask DisposeAsync()
    {
        _cluster.Dispose();
        return default;
    }
}
