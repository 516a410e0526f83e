using ActorStorage.Protocol.Storage;

namespace ActorStorage.Protocol.Messages;

// Between a client and the gateway, always within one process. Every request gets one answer, except Close.
// A put or get is named by the request that started it.

internal abstract record ClientRequest : Message
{
    private protected ClientRequest(MessageKind kind)
        : base(kind) { }

    public long Request { get; init; }
}

internal sealed record StartPut() : ClientRequest(MessageKind.StartPut);

/// <param name="Description">For the last stripe. The gateway fills in the version.</param>
internal sealed record PutStripe(long Put, int Stripe, ReadOnlyMemory<byte> Bytes, BlobDescription? Description = null)
    : ClientRequest(MessageKind.PutStripe);

internal sealed record FinishPut(
    long Put,
    string Name,
    long Length,
    string Checksum,
    IReadOnlyDictionary<string, string> Attributes
) : ClientRequest(MessageKind.FinishPut);

internal sealed record StartGet(string Name) : ClientRequest(MessageKind.StartGet);

/// <param name="EveryPiece">Look at the piece of every dispersal, and not only at as many as the bytes take.</param>
internal sealed record GetStripe(long Get, int Part, int Stripe, bool EveryPiece = false)
    : ClientRequest(MessageKind.GetStripe);

/// <summary>Ends whatever the named request started, finished or not.</summary>
internal sealed record Close(long Started) : Message(MessageKind.Close);

internal sealed record Remove(string Name) : ClientRequest(MessageKind.Remove);

internal sealed record JoinParts(
    string Name,
    IReadOnlyList<FileVersion> Parts,
    IReadOnlyDictionary<string, string> Attributes
) : ClientRequest(MessageKind.JoinParts);

internal sealed record ListFiles(string First, int Most) : ClientRequest(MessageKind.ListFiles);

internal sealed record Answer(long Request, ErrorCode ErrorCode = ErrorCode.None, StoredFile? File = null)
    : Message(MessageKind.Answer)
{
    public IReadOnlyList<StoredFile> Files { get; init; } = [];

    /// <summary>A stripe's bytes, in the pieces in which they arrived.</summary>
    public IReadOnlyList<ReadOnlyMemory<byte>> Bytes { get; init; } = [];

    /// <summary>When every piece was asked for: the dispersals, by index, that gave no good one.</summary>
    public IReadOnlyList<int> Lacking { get; init; } = [];
}
