using ActorStorage.Protocol.Storage;

namespace ActorStorage.Protocol.Messages;

internal sealed record StorePiece(long Request, int Place, PieceKey Key, byte[] Piece) : Message(MessageKind.StorePiece)
{
    /// <summary>Comes with the blob's last stripe, so that no acknowledged file lacks it.</summary>
    public BlobDescription? Description { get; init; }

    internal override string Detail => Key.ToString();
}

internal enum StoreResult : byte
{
    Stored = 0,
    NotTheHolder = 1,
    DiskFull = 2,
    DiskFailed = 3,
}

internal sealed record PieceStored(long Request, PieceKey Key, StoreResult Result) : Message(MessageKind.PieceStored)
{
    internal override string Detail => Result == StoreResult.Stored ? Key.ToString() : $"{Key}, refused";
}

internal sealed record ReadPiece(long Request, PieceKey Key) : Message(MessageKind.ReadPiece)
{
    internal override string Detail => Key.ToString();
}

/// <param name="Piece">Null when the node has no good copy.</param>
internal sealed record PieceRead(long Request, PieceKey Key, byte[]? Piece) : Message(MessageKind.PieceRead)
{
    internal override string Detail => Piece is null ? $"{Key}, none" : Key.ToString();
}
