using ActorStorage.Emulation.Disks;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Gateways;
using ActorStorage.Protocol.Hosting;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Nodes;
using ActorStorage.Protocol.Storage;
using ActorStorage.Protocol.Supernodes;

namespace ActorStorage.Emulation.VirtualTime;

/// <summary>The processes and disks of a simulation, and the starting and stopping of them.</summary>
internal sealed class Machines : IDisposable
{
    // The gateway and the supernode have the numbers below zero.
    private const int SlotOfNumberZero = 2;

    private readonly Simulation _simulation;
    private readonly SimulationOptions _options;
    private readonly VirtualActorSystem? _actors;
    private readonly List<SimulatedHost?> _hosts = [null, null, null];
    private readonly List<Disk> _disks = [];

    public Machines(Simulation simulation, Duration detection, SimulationOptions options)
    {
        _simulation = simulation;
        _options = options;
        _actors = options.Engine == Engine.Actors ? new VirtualActorSystem(simulation.EventQueue) : null;
        Detector = new FailureDetector(simulation, detection);
        Launch(NodeId.Gateway);
        Launch(NodeId.Supernode);
        while (Count < simulation.State.Members.Count)
            AddNode();
    }

    /// <summary>How many storage nodes there are.</summary>
    public int Count => _disks.Count;

    public IEnumerable<NodeId> Nodes => Enumerable.Range(1, Count).Select(number => new NodeId(number));

    public FailureDetector Detector { get; }

    public Supernode Supernode => (Supernode)this[NodeId.Supernode].Core;

    public bool IsSettled =>
        this[NodeId.Supernode] is { IsKilled: false, IsPaused: false }
        && Supernode.IsSettled
        && Detector.IsUpToDate
        && (_simulation.State.Collapse is not null || !Nodes.Any(HasNewsOnItsWay));

    public SimulatedHost this[NodeId id] => Assertion.NotNull(_hosts[id.Number + SlotOfNumberZero]);

    public Node NodeOf(NodeId id) => (Node)this[id].Core;

    /// <summary>The node's own, even while another is in its bay.</summary>
    public Disk DiskOf(NodeId id) => _disks[id.Number - 1];

    /// <summary>The disks that a fault has put in the bays of other nodes.</summary>
    public Dictionary<NodeId, Disk> Misplaced { get; } = [];

    public Disk DiskInBayOf(NodeId id) => Misplaced.GetValueOrDefault(id) ?? DiskOf(id);

    public NodeId AddSpare()
    {
        var id = AddNode();
        NodeOf(id).Boot();
        return id;
    }

    /// <summary>A new process, which has only the disk, or the journal, of the one before.</summary>
    public void Restart(NodeId id)
    {
        this[id].Kill();
        Launch(id);
        if (id.IsStorage)
            NodeOf(id).Boot();
        else
            _simulation.Tell(id, new Start());
    }

    public void Dispose() => _actors?.Dispose();

    // A crash whose report is late or lost still means work for the supernode, so the cluster is not settled.
    private bool HasNewsOnItsWay(NodeId id) => NodeOf(id).HasUnacknowledgedReport && !Detector.IsSilent(id);

    private NodeId AddNode()
    {
        var id = new NodeId(Count + 1);
        _disks.Add(_options.NewDisk?.Invoke(id) ?? new MemoryDisk(_simulation.Settings.ProfileOf(id).Capacity));
        DiskOf(id).Owner = new DiskOwner(_simulation.Settings.ClusterId, id);
        _hosts.Add(null);
        Launch(id);
        return id;
    }

    private void Launch(NodeId id)
    {
        var host = new SimulatedHost(id, _simulation, _simulation.EventQueue, _actors);
        _hosts[id.Number + SlotOfNumberZero] = host;
        host.Host(context => Create(id, context), _options.Wrap);
    }

    private IMachine Create(NodeId id, IMachineContext context) =>
        id == NodeId.Gateway ? new Gateway(_simulation.Settings, context)
        : id == NodeId.Supernode ? new Supernode(_simulation.Settings, context, _simulation.State)
        : new Node(id, _simulation.Settings, context, DiskInBayOf(id));
}
