using System.Buffers;
using ActorStorage.Cluster.Wire;
using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Cluster.Disks;

/// <summary>How a blob was cut up and coded: all that it takes to put it together again.</summary>
internal readonly record struct CodeShape(int Dispersals, int Needed, int PieceBytes)
{
    public static CodeShape Of(ProtocolSettings settings) =>
        new(settings.Dispersals, settings.Needed, settings.PieceBytes);
}

/// <summary>A dispersal's description as a disk stores it: MessagePack values, sealed like a piece.</summary>
internal static class DescriptionFormat
{
    /// <summary>The stripe number under which a description is stored.</summary>
    public const int Stripe = -1;

    public static PieceKey KeyOf(DispersalKey key) => new(key.Blob, key.Index, Stripe);

    public static byte[] Encode(DispersalKey key, CodeShape code, BlobDescription blob)
    {
        var output = new ArrayBufferWriter<byte>();
        var writer = new WireWriter(output);
        writer
            .Number(code.Dispersals)
            .Number(code.Needed)
            .Number(code.PieceBytes)
            .Text(blob.Name)
            .Number(blob.Version - key.Blob)
            .Number(blob.Part)
            .Number(blob.Parts)
            .Number(blob.Length)
            .Bytes(Convert.FromHexString(blob.Checksum))
            .Pairs(blob.Attributes);
        byte[] bytes = [.. output.WrittenSpan, .. new byte[Striping.ChecksumBytes]];
        Striping.Seal(KeyOf(key), bytes);
        return bytes;
    }

    /// <returns>Null for one that is damaged.</returns>
    public static (CodeShape Code, BlobDescription Blob)? Decode(DispersalKey key, byte[] bytes)
    {
        if (!Striping.IsSound(KeyOf(key), bytes))
            return null;
        var reader = new WireReader(Striping.Payload(bytes));
        var code = new CodeShape(reader.Int(), reader.Int(), reader.Int());
        var blob = new BlobDescription(
            reader.Text(),
            key.Blob + reader.Long(),
            reader.Int(),
            reader.Int(),
            reader.Long(),
            Convert.ToHexStringLower(reader.Bytes().Span),
            reader.Pairs()
        );
        return (code, blob);
    }
}
