namespace ActorStorage.Protocol.Messages;

/// <summary>Starts the supernode, on a new cluster or on the state that an earlier one left.</summary>
public sealed record Start() : Message(MessageKind.Start);

/// <summary>To a node: lose your disk now. From a node to the supernode: I have.</summary>
/// <param name="Life">
/// How many disks the node has lost, this one included. It tells a new crash from a repeated message.
/// </param>
public sealed record Crash(int Life = 0) : Message(MessageKind.Crash)
{
    /// <summary>How far the node had come with the rebuilds it coordinated, for whoever resumes them.</summary>
    internal IReadOnlyList<Checkpoint> Unfinished { get; init; } = [];

    public bool Equals(Crash? other) => Life == other?.Life;

    public override int GetHashCode() => Life;
}

internal readonly record struct Checkpoint(RebuildId Rebuild, Duration Left);

/// <summary>To a node: your repair is over. From a node to the supernode: I am an empty spare.</summary>
public sealed record Repaired(int Life = 0) : Message(MessageKind.Repaired);

/// <summary>
/// The supernode has heard of a node's crash, or also of its repair, so the node can stop repeating itself.
/// </summary>
public sealed record Noted(int Life, bool Repaired) : Message(MessageKind.Noted);

/// <summary>Tells a node to stop all work but reads, since the cluster has collapsed.</summary>
public sealed record Collapse() : Message(MessageKind.Collapse)
{
    /// <summary>
    /// Tells a late copy from a new collapse, once the cluster has been reopened. Null is always obeyed.
    /// </summary>
    internal long? Serial { get; init; }

    public bool Equals(Collapse? other) => other is not null;

    public override int GetHashCode() => 0;
}

/// <summary>
/// To the supernode: go on after the collapse. The supernode passes it on to the crashed nodes, which take no orders.
/// </summary>
internal sealed record Reopen(long Serial = 0) : Message(MessageKind.Reopen);

internal sealed record Reopened(long Serial) : Message(MessageKind.Reopened);

/// <summary>Has the supernode scrub these nodes now; all of them if none is named.</summary>
internal sealed record Scrub(IReadOnlyList<NodeId> Nodes) : Message(MessageKind.Scrub);

/// <summary>From the supernode to itself after a collapse: wind up, and let the clients that wait go on.</summary>
public sealed record Report() : Message(MessageKind.Report);

/// <summary>A node's process has started. A null life means that it found no disk of its own.</summary>
/// <param name="Boot">
/// Names this start of the process. Orders repeat it, which shows that they are newer than the start.
/// </param>
internal sealed record Hello(int? Life, long Boot = 0) : Message(MessageKind.Hello);

/// <summary>A node found a corrupt piece and needs a manifest to mend it by.</summary>
internal sealed record Damaged() : Message(MessageKind.Damaged);

/// <summary>From the failure detector. It stands in for the CRASH that a killed or cut-off node cannot send.</summary>
internal sealed record Reachability(NodeId Node, bool Reachable) : Message(MessageKind.Reachability)
{
    internal override string Detail => $"{Node} {(Reachable ? "reachable" : "unreachable")}";
}

/// <summary>A fault was lifted, so whatever is backing off may as well try now.</summary>
internal sealed record Retry() : Message(MessageKind.Retry);

/// <summary>Makes a node's rebuilds and installs take this many times as long.</summary>
internal sealed record SlowDown(double Factor) : Message(MessageKind.SlowDown);

/// <summary>Has the supernode put a console command into the journal.</summary>
internal sealed record Remark(string Command, bool Timed) : Message(MessageKind.Remark);
