namespace ActorStorage.Protocol.Events;

/// <param name="Epoch">1 for the first supernode, and one more for each that takes over.</param>
public sealed record SupernodeStarted(int Epoch) : ClusterEvent
{
    public override string Kind => "supernode-started";

    internal override string Sentence => Epoch == 1 ? "the cluster starts" : $"supernode {Epoch} takes over";
}

public abstract record NodeEvent : ClusterEvent
{
    private protected NodeEvent(NodeId node) => Node = node;

    public NodeId Node { get; init; }

    internal override IEnumerable<NodeId> Nodes => [Node];
}

public sealed record NodeJoined(NodeId Node) : NodeEvent(Node)
{
    public override string Kind => "joined";

    internal override string Sentence => $"{Node} joins as a spare";
}

/// <param name="Life">How many disks the node has lost by now.</param>
public sealed record NodeCrashed(NodeId Node, int Life) : NodeEvent(Node)
{
    public override string Kind => "crashed";

    internal override string Sentence => $"{Node} crashes";
}

public sealed record NodeRepaired(NodeId Node) : NodeEvent(Node)
{
    public override string Kind => "repaired";

    internal override string Sentence => $"{Node} is repaired and returns as a spare";
}

/// <summary>Treated as a crash, except that the node's data is not given up for lost.</summary>
public sealed record NodeUnreachable(NodeId Node) : NodeEvent(Node)
{
    public override string Kind => "unreachable";

    internal override string Sentence => $"{Node} is unreachable";
}

public sealed record NodeReturned(NodeId Node) : NodeEvent(Node)
{
    public override string Kind => "returned";

    internal override string Sentence => $"{Node} is reachable again";
}

/// <param name="Timed">It came from the scenario's faults, and not from a console.</param>
public sealed record CommandGiven(string Command, bool Timed) : ClusterEvent
{
    public override string Kind => "command";

    internal override string Sentence => $"command: {Command}";
}

/// <param name="Places">The places whose loss caused it.</param>
/// <param name="Committee">The committee that lost its data, if one did.</param>
/// <param name="File">A file that was lost, if one was.</param>
public sealed record ClusterCollapsed(CollapseCause Cause, IReadOnlyList<int> Places, int? Committee, string? File)
    : ClusterEvent
{
    public override string Kind => "collapsed";

    internal override string Sentence =>
        this switch
        {
            { Cause: CollapseCause.NoSpare } => "COLLAPSE (no-spare): a rebuild is finished and no spare is left",
            { File: not null } =>
                $"COLLAPSE (data-lost): too few dispersals are left of {File}, in committee B{Committee}",
            _ => $"COLLAPSE (data-lost): too few dispersals are left in committee B{Committee}",
        };
}
