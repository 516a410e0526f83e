namespace ActorStorage.Protocol.Nodes;

/// <summary>The states of the paper's ordinary node. The numbers are stored on node disks.</summary>
internal enum NodeState : byte
{
    /// <summary>N0: waits for INIT_ACTIVE or INIT_SPARE.</summary>
    New = 0,

    /// <summary>N1: holds a place.</summary>
    Active = 1,

    /// <summary>N2: waits for CONTENTS, or is storing them.</summary>
    Spare = 2,

    /// <summary>N3: has lost its disk and is being repaired.</summary>
    Crashed = 3,
}

/// <summary>What only the node itself knows.</summary>
/// <param name="Wear">The cumulative failure probability p.</param>
/// <param name="Hazard">Failures a year at the present rate.</param>
internal sealed record NodeStats(NodeId Node, double Fill, long StoredBytes, double Wear, double Hazard)
{
    /// <summary>Why it is out of service or has crashed, as the end of a sentence that begins "its disk".</summary>
    public string? DiskProblem { get; init; }
}
