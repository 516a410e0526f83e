using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Runs;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Nodes;
using ActorStorage.Protocol.Settings;

namespace ActorStorage.Experiments.Estimation;

/// <summary>One simulated life of a cluster, played by the same state machines as any run.</summary>
internal sealed class History : IChanceWatcher, IDisposable
{
    // Making a node costs about as much as this many messages.
    private const int CostOfNode = 6;

    // The supernode, the gateway and the simulation itself cost about as much as this many nodes.
    private const int OtherMachines = 4;

    private readonly VirtualCluster? _cluster;
    private readonly CancellationToken _cancellation;

    public History(ScenarioFacts facts, SeededRandom random, CancellationToken cancellation)
    {
        Facts = facts;
        _cancellation = cancellation;
        var settings = facts.Settings with { Seed = random.NextBits(), ChanceWatcher = this };
        if (facts.StoresFiles || facts.Scenario.Faults.Count > 0)
            _cluster = new VirtualCluster(facts.Scenario, facts.Options, LocalFiles.None, settings);
        Simulation = _cluster?.Simulation ?? new Simulation(settings, facts.Scenario.Network, facts.Options);
    }

    public ScenarioFacts Facts { get; }

    public Simulation Simulation { get; }

    /// <summary>Sees the machines' draws, and may replace them. Set it before the start.</summary>
    public IChanceWatcher? Watcher { get; set; }

    public Duration Now => Simulation.Now;

    public ClusterCollapsed? Collapse => Simulation.State.Collapse;

    /// <summary>
    /// The work done so far, counted in messages. Unlike wall-clock time it is the same on every computer, so decisions
    /// may depend on it.
    /// </summary>
    public long Cost => Simulation.Messages + ((Simulation.Machines.Count + OtherMachines) * CostOfNode);

    public void Start()
    {
        if (_cluster is null)
        {
            Simulation.Start();
            return;
        }
        var input = Facts.StoresFiles ? RunInput.Samples(Facts.Scenario) : new RunInput([], [], []);
        new ScenarioRun(_cluster, input, _cancellation).Begin();
    }

    /// <summary>Runs until a moment, or a collapse, or until the condition holds.</summary>
    public void Run(Duration moment, Func<bool>? condition = null)
    {
        var state = Simulation.State;
        Simulation.RunUntil(moment, () => state.Collapse is not null || condition?.Invoke() == true, _cancellation);
    }

    public Node NodeOf(NodeId id) => Simulation.Machines.NodeOf(id);

    /// <summary>The node that holds the place, or last did.</summary>
    public Node HolderOf(int place) => NodeOf(Simulation.State.Places[place].Holder);

    /// <summary>The place has a holder that is up, and no recovery.</summary>
    public bool IsSound(int place) =>
        Simulation.State.Places[place].Recovery is null && HolderOf(place).State == NodeState.Active;

    public Duration Crashing(Node node, bool wornOut, Duration repairTime) =>
        Watcher?.Crashing(node, wornOut, repairTime) ?? repairTime;

    public Duration Rebuilding(int place, Duration work) => Watcher?.Rebuilding(place, work) ?? work;

    public Duration Installing(int place, Duration time) => Watcher?.Installing(place, time) ?? time;

    public void Dispose() => Simulation.Dispose();
}
