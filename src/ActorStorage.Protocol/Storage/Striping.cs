using System.Buffers.Binary;
using System.IO.Hashing;
using ActorStorage.Protocol.Settings;

namespace ActorStorage.Protocol.Storage;

/// <summary>How a blob is cut into stripes, and each stripe into pieces that end in a checksum.</summary>
internal static class Striping
{
    public const int ChecksumBytes = sizeof(ulong);

    /// <summary>How many of a blob's bytes a full stripe holds.</summary>
    public static int StripeBytes(this ProtocolSettings settings) => settings.PieceBytes * settings.Needed;

    /// <summary>How many stripes a blob of this length has; none if it is empty.</summary>
    public static int Stripes(this ProtocolSettings settings, long length) =>
        (int)((length + settings.StripeBytes() - 1) / settings.StripeBytes());

    /// <summary>How many of the blob's bytes this stripe holds. Only the last can be short.</summary>
    public static int StripeLength(this ProtocolSettings settings, long length, int stripe)
    {
        var start = (long)stripe * settings.StripeBytes();
        Assertion.That(start >= 0 && start < length, "the stripe lies within the blob");
        return (int)Math.Min(settings.StripeBytes(), length - start);
    }

    /// <summary>The length of each piece of such a stripe, checksum included.</summary>
    public static int PieceLength(this ProtocolSettings settings, int stripeLength) =>
        ((stripeLength + settings.Needed - 1) / settings.Needed) + ChecksumBytes;

    /// <summary>The bytes that each holder stores of such a blob, checksums included.</summary>
    public static long DispersalLength(this ProtocolSettings settings, long length) =>
        ((length + settings.Needed - 1) / settings.Needed) + ((long)settings.Stripes(length) * ChecksumBytes);

    /// <summary>The piece without its checksum.</summary>
    public static Memory<byte> Payload(byte[] piece) => piece.AsMemory(0, piece.Length - ChecksumBytes);

    /// <summary>
    /// Turns one stripe into a sealed piece for each dispersal. The first <c>Needed</c> pieces hold the bytes
    /// themselves, padded with zeros, and the rest hold parity.
    /// </summary>
    public static byte[][] Encode(this ProtocolSettings settings, long blob, int stripe, ReadOnlySpan<byte> bytes)
    {
        Assertion.That(bytes.Length <= settings.StripeBytes(), "the bytes fit in one stripe");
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
        Assertion.That(bytes.IsEmpty, "the data pieces hold every byte of the stripe");
        settings.Ida.Encode(
            [.. payloads.Take(settings.Needed).Select(data => (ReadOnlyMemory<byte>)data)],
            payloads.AsSpan(settings.Needed)
        );
        for (var index = 0; index < pieces.Length; index++)
            Seal(new PieceKey(blob, index, stripe), pieces[index]);
        return pieces;
    }

    /// <summary>Writes the checksum of the payload into the piece's last bytes.</summary>
    public static void Seal(PieceKey key, byte[] piece) =>
        BinaryPrimitives.WriteUInt64LittleEndian(piece.AsSpan(^ChecksumBytes), Checksum(key, piece));

    /// <summary>Whether the piece was sealed under this key and is unchanged. Any bytes may be given.</summary>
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
