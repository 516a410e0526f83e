namespace ActorStorage.Protocol.Storage;

/// <summary>A catalog entry. Its name is opaque text, and never becomes a path.</summary>
/// <param name="Version">Differs between any two files ever stored in the cluster.</param>
/// <param name="Blobs">One, unless the file was joined from parts.</param>
internal sealed record StoredFile(
    string Name,
    long Version,
    IReadOnlyList<Blob> Blobs,
    IReadOnlyDictionary<string, string> Attributes
)
{
    public long Length => Blobs.Sum(blob => blob.Length);
}

/// <summary>Bytes that were stored once and never change, which is why no node can serve a stale piece.</summary>
/// <param name="Checksum">XXH128 of the bytes, in hexadecimal.</param>
/// <param name="Places">Where each dispersal belongs.</param>
internal sealed record Blob(long Id, long Length, string Checksum, int Committee, int[] Places);

/// <summary>One of the dispersals of a blob: one piece from every stripe.</summary>
internal readonly record struct DispersalKey(long Blob, int Index);

internal readonly record struct PieceKey(long Blob, int Index, int Stripe)
{
    public DispersalKey Dispersal => new(Blob, Index);

    public override string ToString() => $"blob {Serials.Describe(Blob)}, dispersal {Index}, stripe {Stripe}";
}

/// <summary>A node that may have a dispersal.</summary>
internal readonly record struct Source(int Index, NodeId Node, bool Reachable);
