using ActorStorage.Emulation.Clients;
using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Faults;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Nodes;
using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.Supernodes;

namespace ActorStorage.Emulation.VirtualTime;

/// <summary>
/// A scenario in virtual time, with a client and the command language. It stands still between calls.
/// </summary>
internal sealed class VirtualCluster : IClusterControl, IDisposable
{
    private readonly Interpreter _interpreter;
    private readonly TimeCommands _time;
    private bool _faultsAwaitTime;

    /// <param name="settings">
    /// In place of the scenario's own, for another seed or for rules that a user has plugged in.
    /// </param>
    public VirtualCluster(
        Scenario scenario,
        SimulationOptions options,
        LocalFiles localFiles = LocalFiles.ReadAndWrite,
        ProtocolSettings? settings = null
    )
    {
        Scenario = scenario;
        Simulation = new Simulation(settings ?? scenario.Protocol, scenario.Network, options);
        Files = new StorageClient(Settings, Simulation.Gateway);
        Files = options.WatchFiles?.Invoke(Files) ?? Files;
        Faults = new SimulatedFaults(Simulation);
        _interpreter = new Interpreter(this, localFiles);
        _time = new TimeCommands(Simulation);
        Simulation.Happened += happened => _interpreter.See(happened.Event, CancellationToken.None);
    }

    public event Action<TimedCommand, CommandResult>? TimedCommandEnded;

    public Scenario Scenario { get; }

    public Simulation Simulation { get; }

    public SimulatedFaults Faults { get; }

    public IFileStore Files { get; }

    public ProtocolSettings Settings => Simulation.Settings;

    public Duration Now => Simulation.Now;

    public NodeNames NodeNames => new(Simulation.Machines.Count, Settings.Racks);

    /// <summary>Sets the scenario's timed commands going. Call it once the simulation has started.</summary>
    public void PlayFaults()
    {
        var playing = Simulation.Begin(() =>
            _interpreter.PlayAsync(Scenario.Faults, Duration.Zero, (timed, result) =>
                TimedCommandEnded?.Invoke(timed, result)
            )
        );
        // Otherwise a bug would end the faults without a word.
        Simulation.Begin(async () =>
        {
            await playing.ConfigureAwait(
                ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext
            );
            if (playing.IsFaulted)
                Simulation.EventQueue.After(Duration.Zero, playing.GetAwaiter().GetResult);
        });
    }

    /// <summary>
    /// Runs a line of the command language to its end, and gives the result with the events on the way.
    /// </summary>
    public CommandResult Execute(string line, CancellationToken cancellation = default) =>
        Execute(CommandParser.Parse(line, NodeNames), cancellation);

    public CommandResult Execute(Command command, CancellationToken cancellation = default)
    {
        // Pending faults take effect before anything is shown. A command does that, so that a replay does it too.
        if (command is Show && _faultsAwaitTime)
            Execute("advance 0h", cancellation);
        if (command is not (Show or Help))
            _faultsAwaitTime = command is Fault;
        try
        {
            return Run(command, cancellation);
        }
        finally
        {
            // So that the next status shows every loss, unless the user is following the messages.
            if (command is DataCommand or Advance or Until or Watch && !_interpreter.LossSurvey.IsCompleted)
                Simulation.RunUntil(
                    Now + Duration.FromDays(1),
                    () => _interpreter.LossSurvey.IsCompleted,
                    cancellation
                );
        }
    }

    private CommandResult Run(Command command, CancellationToken cancellation)
    {
        if (command is TimeCommand time)
        {
            Record(new CommandGiven(command.Line, Timed: false));
            return _time.Run(time, cancellation);
        }
        var task = Simulation.Begin(() => _interpreter.RunAsync(command, timed: false, CancellationToken.None));
        // What a fault sets off waits for time to move, so that it can be followed step by step, or joined by other
        // faults.
        return command is DataCommand or ReopenCluster
            ? Simulation.Complete(() => task, cancellation)
            : task.GetAwaiter().GetResult();
    }

    /// <summary>Ends the workload, and the timed commands that have not begun.</summary>
    public void StopFaults() => _interpreter.Stop();

    public Task<T> InspectAsync<T>(Func<Supernode, T> show) => Task.FromResult(show(Simulation.Machines.Supernode));

    public Task TellSupernodeAsync(Message message)
    {
        if (Simulation.Machines[NodeId.Supernode] is { IsKilled: true } or { IsPaused: true })
            throw new JobFailedException("the supernode is paused or killed");
        Simulation.Tell(NodeId.Supernode, message);
        Simulation.Machines.Detector.Review();
        return DelayAsync(Duration.Zero);
    }

    public Task<IReadOnlyList<NodeStats>> NodeStatsAsync() =>
        Task.FromResult<IReadOnlyList<NodeStats>>([
            .. Simulation
                .Machines.Nodes.Where(id => !Simulation.Machines[id].IsKilled)
                .Select(id => Simulation.Machines.NodeOf(id).Stats()),
        ]);

    public Task RecordAsync(CommandGiven command)
    {
        Record(command);
        return Task.CompletedTask;
    }

    public Task InjectAsync(Fault fault)
    {
        Faults.Inject(fault);
        return Task.CompletedTask;
    }

    public Task DelayAsync(Duration time)
    {
        var elapsed = new TaskCompletionSource();
        Simulation.EventQueue.After(time, elapsed.SetResult);
        return elapsed.Task;
    }

    public void Dispose() => Simulation.Dispose();

    // Not through the supernode, which the command may just have killed.
    private void Record(CommandGiven command)
    {
        Simulation.State.Apply(Now, command);
        Simulation.Publish(command);
    }
}
