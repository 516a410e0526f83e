namespace ActorStorage.Protocol.Events;

/// <summary>A place's holder is known not to have these dispersals whole, besides any that were known before.</summary>
internal sealed record DamageFound(NodeId Node, int Place, IReadOnlyList<long> Blobs) : NodeEvent(Node)
{
    public override string Kind => "damaged";

    internal override string Sentence =>
        Blobs.Count == 1
            ? $"{Node} lacks all or part of 1 dispersal"
            : $"{Node} lacks all or part of {Blobs.Count} dispersals";
}

/// <summary>
/// A place's holder has gone through its whole manifest, and has every dispersal but those of these blobs.
/// </summary>
internal sealed record DiskChecked(NodeId Node, int Place, IReadOnlyList<long> Missing) : NodeEvent(Node)
{
    public override string Kind => "checked";

    internal override string Sentence =>
        Missing.Count == 0 ? $"{Node} has all its dispersals" : $"{Node} has all its dispersals but {Missing.Count}";
}

/// <summary>
/// Data is beyond repair. The files stay in the catalog, marked as lost, until they are deleted or overwritten.
/// </summary>
/// <param name="Committees">Those that have lost their modelled data.</param>
/// <param name="Files">The names of the files that the blobs belong to.</param>
internal sealed record DataLost(IReadOnlyList<long> Blobs, IReadOnlyList<int> Committees, IReadOnlyList<string> Files)
    : ClusterEvent
{
    private const int MostNamed = 5;

    public override string Kind => "lost";

    internal override string Sentence =>
        $"LOST: {Listed([.. Files, .. Committees.Select(committee => $"the modelled data of B{committee}")])}";

    private static string Listed(string[] names) =>
        string.Join(", ", names.Take(MostNamed))
        + (names.Length > MostNamed ? $" and {names.Length - MostNamed} more" : "");
}

/// <summary>Enough whole dispersals of a lost blob have turned up, as when disks are put back.</summary>
internal sealed record BlobFound(long Blob, string File) : ClusterEvent
{
    public override string Kind => "found";

    internal override string Sentence => $"enough dispersals of {File} are found again";
}

internal sealed record ClusterReopened : ClusterEvent
{
    public override string Kind => "reopened";

    internal override string Sentence => "the cluster is reopened";
}
