using ActorStorage.Protocol.Nodes;

namespace ActorStorage.Protocol.Storage;

/// <summary>What outlives a node's process. A write that has returned is whole and durable.</summary>
internal interface IDisk
{
    /// <summary>Null on a disk that no node has used.</summary>
    DiskLabel? Label { get; set; }

    long Bytes { get; }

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
}

/// <summary>What a node needs to carry on after its process restarts.</summary>
/// <param name="Serial">Of the last order that it obeyed.</param>
/// <param name="AgeHours">The disk's worn time at <paramref name="SavedAt"/>.</param>
/// <param name="RepairedAt">When a crashed node's repair ends.</param>
internal readonly record struct DiskLabel(
    NodeState State, int Life, int Place, long Serial, long ModelledBytes, double AgeHours, Duration SavedAt,
    Duration RepairedAt);
