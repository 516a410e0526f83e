using ActorStorage.Protocol.Storage;

namespace ActorStorage.Protocol.Messages;

// Between the gateway and the supernode. Each call names what it acts on, so a repeated or late one changes nothing.

internal abstract record CatalogCall : Message
{
    private protected CatalogCall(MessageKind kind)
        : base(kind) { }

    public long Call { get; init; }
}

/// <summary>
/// With a blob of 0, asks where a new one goes. Otherwise renews the lease, and asks who is still there.
/// </summary>
internal sealed record OpenWrite(long Lease, long Blob) : CatalogCall(MessageKind.OpenWrite);

/// <summary>Ends a put: enters its blob in the catalog under a name.</summary>
/// <param name="Stored">For each dispersal, whether its node has acknowledged every piece.</param>
internal sealed record Commit(
    long Lease,
    long Blob,
    string Name,
    long Length,
    string Checksum,
    IReadOnlyDictionary<string, string> Attributes,
    bool[] Stored
) : CatalogCall(MessageKind.Commit);

/// <summary>
/// Asks where a file is, and keeps it from being dropped until the lease ends. Version 0 means the latest.
/// </summary>
internal sealed record OpenRead(long Lease, string Name, long Version) : CatalogCall(MessageKind.OpenRead);

/// <summary>Ends the lease of a put or get. It is not answered.</summary>
internal sealed record Release(long Lease) : Message(MessageKind.Release);

/// <summary>Deletes the file, if it still has this version.</summary>
internal sealed record Unlink(string Name, long Version) : CatalogCall(MessageKind.Unlink);

/// <summary>Turns stored files into the parts of one file, without moving their bytes.</summary>
internal sealed record Link(
    string Name,
    IReadOnlyList<FileVersion> Parts,
    IReadOnlyDictionary<string, string> Attributes
) : CatalogCall(MessageKind.Link);

internal readonly record struct FileVersion(string Name, long Version);

internal sealed record ListCatalog(string First, int Most) : CatalogCall(MessageKind.ListCatalog);

/// <summary>A read has found dispersals that are not whole.</summary>
/// <param name="Sources">Those that the read was told of. The report says nothing about any other node.</param>
/// <param name="IsLost">Twice, every source answered and too few had a good piece.</param>
internal sealed record ReportDamage(BlobDamage Damage, Source[] Sources, bool IsLost)
    : CatalogCall(MessageKind.ReportDamage);

internal sealed record Reply(ErrorCode ErrorCode = ErrorCode.None) : Message(MessageKind.Reply)
{
    public long Call { get; init; }

    public IReadOnlyList<StoredFile> Files { get; init; } = [];

    public StoredFile? File { get; init; }

    /// <summary>For a read: who may have the pieces of each of the file's blobs.</summary>
    public IReadOnlyList<Source[]> Sources { get; init; } = [];

    /// <summary>For a read: the file is on record as lost, so a failure is no news.</summary>
    public bool IsLost { get; init; }

    public WritePlan? Plan { get; init; }
}

/// <param name="Targets">The node for each dispersal; none where the place is being recovered.</param>
internal sealed record WritePlan(long Blob, int[] Places, NodeId[] Targets);

/// <summary>The recoveries are over, so the calls that were put off can be made again.</summary>
internal sealed record Resume() : Message(MessageKind.Resume);

internal enum ErrorCode : byte
{
    None = 0,
    NotFound = 1,

    /// <summary>
    /// Too few nodes, or the supernode, answered in time. A put or delete may still have taken effect.
    /// </summary>
    Unavailable = 2,
    DiskFull = 3,
    Collapsed = 4,
    Lost = 5,

    /// <summary>Not a failure: clients wait while a recovery is under way.</summary>
    PutOff = 6,

    /// <summary>Too many nodes could not store their pieces, and an I/O error was among the causes.</summary>
    DiskFailed = 7,
}
