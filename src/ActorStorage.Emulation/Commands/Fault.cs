using ActorStorage.Emulation.Actors;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Messages;

namespace ActorStorage.Emulation.Commands;

internal abstract record Fault : Command
{
    /// <summary>It lifts a fault, so whatever is backing off may as well try again now.</summary>
    public bool LiftsFault => this is Heal or NodeFault { Action: NodeAction.Resume or NodeAction.FreeDisk };

    /// <summary>It would do nothing on a collapsed cluster, whose nodes have stopped work.</summary>
    public bool NeedsRunningCluster => this is NodeFault { Action: NodeAction.Crash or NodeAction.Repair };
}

internal abstract record TargetedFault(IReadOnlyList<NodeId> Nodes) : Fault;

internal enum NodeAction
{
    Crash,
    Repair,
    Pause,
    Resume,
    Kill,
    Restart,
    Corrupt,
    Tear,
    Slow,
    FillDisk,
    FreeDisk,
}

internal enum DiskChange
{
    Empty,
    Swap,
    Replace,
    Return,
    Save,
    Rollback,
}

/// <summary>
/// What an operator, or an accident, does to whole disks. A running node starts anew on what it finds.
/// </summary>
internal sealed record DiskFault(DiskChange Change, IReadOnlyList<NodeId> Nodes) : TargetedFault(Nodes);

/// <param name="Nodes">Storage nodes; for the actions on processes also the supernode.</param>
internal sealed record NodeFault(NodeAction Action, IReadOnlyList<NodeId> Nodes) : TargetedFault(Nodes)
{
    /// <summary>How many times slower.</summary>
    public double Factor { get; init; } = 1;

    /// <summary>The file to corrupt, if not just any.</summary>
    public string? File { get; init; }

    /// <summary>For the faults that a node is simply told of.</summary>
    public Message? Message =>
        Action switch
        {
            NodeAction.Crash => new Crash(),
            NodeAction.Repair => new Repaired(),
            NodeAction.Slow => new SlowDown(Factor),
            _ => null,
        };
}

internal sealed record AddSpares(int Count) : Fault;

internal abstract record NetworkFault : Fault;

internal sealed record Heal : NetworkFault;

/// <param name="Others">Null for everyone who is not on the first side.</param>
/// <param name="OneWay">Only what the first side sends is lost.</param>
internal sealed record Partition(IReadOnlySet<NodeId> Side, IReadOnlySet<NodeId>? Others, bool OneWay) : NetworkFault
{
    public bool Separates(NodeId from, NodeId to) =>
        Side.Contains(from) && (Others?.Contains(to) ?? !Side.Contains(to));
}

/// <summary>
/// With no ends, every message; with one, those to or from it; with two, those from the first to the second.
/// </summary>
internal abstract record LinkFault : NetworkFault
{
    public IReadOnlyList<IReadOnlySet<NodeId>> Ends { get; init; } = [];

    /// <summary>The name of the only kind of message that it touches.</summary>
    public string? Only { get; init; }

    public bool Affects(Delivery delivery) =>
        (Only is null || Only == delivery.Message.KindName)
        && Ends switch
        {
            [var from, var to] => from.Contains(delivery.From) && to.Contains(delivery.To),
            [var end] => end.Contains(delivery.From) || end.Contains(delivery.To),
            _ => true,
        };
}

/// <param name="AtRandom">Anything up to the time, which also reorders them.</param>
internal sealed record DelayMessages(Duration Time, bool AtRandom) : LinkFault;

internal sealed record DropMessages(double Share) : LinkFault;

internal sealed record DuplicateMessages(double Share) : LinkFault;
