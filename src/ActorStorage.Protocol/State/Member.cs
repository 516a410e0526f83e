namespace ActorStorage.Protocol.State;

/// <summary>
/// What the supernode has a node do. An installing node is a spare that stores the contents of a place.
/// </summary>
internal enum Role : byte
{
    Active = 0,
    Spare = 1,
    Installing = 2,
    Crashed = 3,
}

/// <summary>
/// What the supernode knows of a node. An unreachable node keeps its role until its place is refilled.
/// </summary>
internal sealed class Member(NodeId id)
{
    public const int NoPlace = -1;

    public NodeId Id => id;

    public Role Role { get; set; } = Role.Spare;

    /// <summary>The place that it holds or is installing.</summary>
    public int Place { get; set; } = NoPlace;

    public int Life { get; set; }

    public bool Reachable { get; set; } = true;

    /// <summary>When the modelled time of its install is over.</summary>
    public Duration InstallDue { get; set; }
}

/// <summary>The position of one active node in the committees. It outlasts the nodes that hold it.</summary>
internal sealed class Place
{
    /// <summary>Who holds it, or last did.</summary>
    public NodeId Holder { get; set; }

    /// <summary>The number of the recovery that gave the place to its holder; 0 for the first holder.</summary>
    public long Generation { get; set; }

    public long ModelledBytes { get; set; }

    public Recovery? Recovery { get; set; }
}

/// <summary>The refilling of one place: first its data is rebuilt, then a spare installs it.</summary>
internal sealed record Recovery(long Number, NodeId Lost, int Place, Duration Begun, Duration Work)
{
    public bool Rebuilt { get; set; }

    /// <summary>The spares that are storing the contents: more than one only when an earlier one got stuck.</summary>
    public List<NodeId> Spares { get; init; } = [];
}
