namespace ActorStorage.Protocol.Storage;

/// <summary>The one node of the one cluster that may read and write a disk.</summary>
internal readonly record struct DiskOwner(string Cluster, NodeId Node)
{
    /// <returns>Null if the user is the owner; otherwise the end of a sentence that begins "its disk".</returns>
    public string? WhyUnusableBy(DiskOwner user) =>
        Cluster != user.Cluster ? $"is foreign: it belongs to {Node} of cluster {Cluster}"
        : Node != user.Node ? $"belongs to {Node}"
        : null;
}
