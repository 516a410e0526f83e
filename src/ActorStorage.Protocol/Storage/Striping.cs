using System.Buffers.Binary;
using System.IO.Hashing;
using ActorStorage.Protocol.Settings;

namespace ActorStorage.Protocol.Storage;

/// <summary>How a blob is cut into stripes, and each stripe into pieces that end in a checksum.</summary>
internal static class Striping
{
    public const int ChecksumBytes = sizeof(ulong);

    public static int StripeBytes(this ProtocolSettings settings) => settings.PieceBytes * settings.Needed;

    public static int Stripes(this ProtocolSettings settings, long length) =>
        (int)((length + settings.StripeBytes() - 1) / settings.StripeBytes());

    public static int StripeLength(this ProtocolSettings settings, long length, int stripe) =>
        (int)Math.Min(settings.StripeBytes(), length - ((long)stripe * settings.StripeBytes()));

    /// <summary>With the checksum.</summary>
    public static int PieceLength(this ProtocolSettings settings, int stripeLength) =>
        ((stripeLength + settings.Needed - 1) / settings.Needed) + ChecksumBytes;

    public static long DispersalLength(this ProtocolSettings settings, long length) =>
        ((length + settings.Needed - 1) / settings.Needed) + ((long)settings.Stripes(length) * ChecksumBytes);

    public static Memory<byte> Payload(byte[] piece) => piece.AsMemory(0, piece.Length - ChecksumBytes);

    public static byte[][] Encode(this ProtocolSettings settings, long blob, int stripe, ReadOnlySpan<byte> bytes)
    {
        var pieces = new byte[settings.Dispersals][];
        for (var index = 0; index < pieces.Length; index++)
            pieces[index] = GC.AllocateUninitializedArray<byte>(settings.PieceLength(bytes.Length));
        var payloads = Array.ConvertAll(pieces, Payload);
        foreach (var payload in payloads.AsSpan(0, settings.Needed))
        {
            var taken = Math.Min(payload.Length, bytes.Length);
            bytes[..taken].CopyTo(payload.Span);
            payload.Span[taken..].Clear();
            bytes = bytes[taken..];
        }
        settings.Ida.Encode(
            [.. payloads.Take(settings.Needed).Select(data => (ReadOnlyMemory<byte>)data)],
            payloads.AsSpan(settings.Needed)
        );
        for (var index = 0; index < pieces.Length; index++)
            Seal(new PieceKey(blob, index, stripe), pieces[index]);
        return pieces;
    }

    public static void Seal(PieceKey key, byte[] piece) =>
        BinaryPrimitives.WriteUInt64LittleEndian(piece.AsSpan(^ChecksumBytes), Checksum(key, piece));

    public static bool IsSound(PieceKey key, byte[] piece) =>
        piece.Length > ChecksumBytes
        && BinaryPrimitives.ReadUInt64LittleEndian(piece.AsSpan(^ChecksumBytes)) == Checksum(key, piece);

    // Seeded by the key, so that a sound piece under another's name fails too.
    private static ulong Checksum(PieceKey key, byte[] piece) =>
        XxHash3.HashToUInt64(
            Payload(piece).Span,
            (long)SeededRandom.Mix((ulong)key.Blob) + ((long)key.Stripe << 8) + key.Index
        );
}
