using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Runs;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Nodes;
using ActorStorage.Protocol.Settings;

namespace ActorStorage.Experiments.Estimation;

/// <summary>One life of a cluster, on the same machines as any run.</summary>
internal sealed class History : IDisposable
{
    // Making a node costs about as much as this many messages.
    private const int CostOfNode = 6;

    private readonly VirtualCluster? _cluster;
    private readonly CancellationToken _cancellation;

    public History(Subject subject, SeededRandom random, IChanceWatcher? watcher, CancellationToken cancellation)
    {
        (Subject, _cancellation) = (subject, cancellation);
        var settings = subject.Settings with { Seed = random.NextBits(), ChanceWatcher = watcher };
        if (subject.StoresFiles || subject.Scenario.Faults.Count > 0)
            _cluster = new VirtualCluster(subject.Scenario, subject.Options, LocalFiles.None, settings);
        Simulation = _cluster?.Simulation ?? new Simulation(settings, subject.Scenario.Network, subject.Options);
    }

    public Subject Subject { get; }

    public Simulation Simulation { get; }

    public ClusterCollapsed? Collapse => Simulation.State.Collapse;

    /// <summary>In messages. Unlike time, it is the same on every machine, so decisions may depend on it.</summary>
    public long Cost => Simulation.Messages + ((Simulation.Machines.Count + 4) * CostOfNode);

    public void Start()
    {
        if (_cluster is null)
        {
            Simulation.Start();
            return;
        }
        var input = Subject.StoresFiles ? RunInput.Samples(Subject.Scenario) : new RunInput([], [], []);
        new ScenarioRun(_cluster, input, _cancellation).Begin();
    }

    /// <summary>Runs until a moment, or a collapse, or until the condition holds.</summary>
    public void Run(Duration moment, Func<bool>? condition = null)
    {
        var state = Simulation.State;
        Simulation.RunUntil(
            moment, () => state.Collapse is not null || condition?.Invoke() == true, _cancellation);
    }

    /// <summary>Up, and in a process that runs.</summary>
    public bool CanCrash(Node node) => node.IsUp && Simulation.Machines[node.Id] is { IsKilled: false, IsPaused: false };

    /// <summary>Crashes an hour, at this moment.</summary>
    public double HazardOf(Node node) => node.Aging.HazardBetween(Simulation.Now, Simulation.Now + new Duration(1000)) * 3600;

    public void Dispose() => Simulation.Dispose();
}
