namespace ActorStorage.Protocol.Storage;

/// <summary>What a node's disk should hold, as the supernode saw it when it gave an order.</summary>
/// <param name="Complete">Whatever the manifest does not mention is an orphan, and is deleted.</param>
/// <param name="Verify">Read every piece, rather than only see that it is there.</param>
/// <param name="ModelledBytes">The place's share of the data that has no bytes.</param>
internal sealed record Manifest(
    bool Complete,
    bool Verify,
    long ModelledBytes,
    IReadOnlyList<ManifestEntry> Hold,
    IReadOnlyList<DispersalKey> Drop,
    OpenBlobs Open
)
{
    public static Manifest Nothing { get; } = new(Complete: true, Verify: false, 0, [], [], OpenBlobs.All);
}

/// <summary>A dispersal that the node must have, and who can help if it has not.</summary>
/// <param name="IsLost">
/// The blob is beyond repair. What is left of it is kept, and the order succeeds without it.
/// </param>
internal sealed record ManifestEntry(DispersalKey Key, BlobDescription Blob, Source[] Sources, bool IsLost = false);

/// <summary>Blobs that are in no catalog entry and yet are no orphans.</summary>
/// <param name="From">Blobs from this number on are newer than the manifest.</param>
/// <param name="Reading">Deleted or overwritten, but a get is still reading them.</param>
internal sealed record OpenBlobs(long From, long[] Writing, long[] Reading)
{
    public static OpenBlobs All { get; } = new(0, [], []);

    /// <summary>A late piece of any other blob would stay for ever as an orphan.</summary>
    public bool AcceptsPiecesOf(long blob) => blob >= From || Writing.Contains(blob);

    public bool Keeps(long blob) => AcceptsPiecesOf(blob) || Reading.Contains(blob);
}
