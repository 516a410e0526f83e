using ActorStorage.Protocol.Nodes;

namespace ActorStorage.Protocol.Storage;

/// <summary>
/// What outlives a node's process. The host makes each change durable before a later message of the node leaves.
/// </summary>
internal interface IDisk
{
    /// <summary>Null on a disk that no node has used.</summary>
    DiskLabel? Label { get; set; }

    /// <summary>The total length of the pieces.</summary>
    long Bytes { get; }

    /// <summary>It holds neither pieces nor descriptions.</summary>
    bool IsEmpty { get; }

    /// <summary>A copy, so that the caller may drop some as it goes.</summary>
    IReadOnlyList<DispersalKey> Dispersals { get; }

    /// <returns>False when there is no room.</returns>
    bool TryWrite(PieceKey key, byte[] piece);

    /// <summary>The caller must not change the array.</summary>
    byte[]? Read(PieceKey key);

    /// <summary>0 for a piece that is not there.</summary>
    int LengthOf(PieceKey key);

    void Delete(PieceKey key);

    void Drop(DispersalKey key);

    /// <summary>Drops every dispersal, in a time that does not depend on their number.</summary>
    void Clear();

    /// <returns>False when there is no room.</returns>
    bool TryDescribe(DispersalKey key, BlobDescription description);

    /// <summary>The file version in the dispersal's description; null if it has none.</summary>
    /// <param name="verify">Read the description, and take a damaged one for none.</param>
    long? DescribedVersion(DispersalKey key, bool verify);

    /// <inheritdoc cref="DiskOwner.WhyUnusableBy"/>
    string? WhyUnusable(DiskOwner user);
}

/// <summary>What a node needs to carry on after its process restarts.</summary>
/// <param name="Serial">Of the last order that it obeyed.</param>
/// <param name="AgeHours">The disk's worn time at <paramref name="SavedAt"/>.</param>
/// <param name="RepairedAt">When a crashed node's repair ends.</param>
internal readonly record struct DiskLabel(
    NodeState State,
    int Life,
    int Place,
    long Serial,
    long ModelledBytes,
    double AgeHours,
    Duration SavedAt,
    Duration RepairedAt
);
