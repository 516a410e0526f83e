using System.IO.Hashing;
using static System.Buffers.Binary.BinaryPrimitives;

namespace ActorStorage.Coding.Format;

/// <summary>The 64 bytes that open a dispersal, and close it again. The layout is in docs/codec.md.</summary>
internal sealed class Header
{
    public const int Size = 64;
    public const int Version = 1;

    // The offsets of the fields, in bytes.
    private const int VersionAt = 8,
        DispersalsAt = 10,
        NeededAt = 12,
        IndexAt = 14;
    private const int LengthAt = 16,
        DigestAt = 24,
        ChecksumAt = 56;

    private readonly byte[] _bytes = new byte[Size];
    private readonly long _checksum;

    public Header(DispersedFile file, int index)
    {
        File = file;
        Index = index;
        var bytes = _bytes.AsSpan();
        Magic.CopyTo(bytes);
        WriteUInt16LittleEndian(bytes[VersionAt..], Version);
        WriteUInt16LittleEndian(bytes[DispersalsAt..], (ushort)file.Dispersals);
        WriteUInt16LittleEndian(bytes[NeededAt..], (ushort)file.Needed);
        WriteUInt16LittleEndian(bytes[IndexAt..], (ushort)index);
        WriteInt64LittleEndian(bytes[LengthAt..], file.Length);
        Convert.FromHexString(file.Sha256).CopyTo(bytes[DigestAt..]);
        _checksum = (long)XxHash3.HashToUInt64(bytes[..ChecksumAt]);
        WriteInt64LittleEndian(bytes[ChecksumAt..], _checksum);
    }

    public DispersedFile File { get; }

    public int Index { get; }

    public ReadOnlySpan<byte> Bytes => _bytes;

    private static ReadOnlySpan<byte> Magic => "ASIDA\r\n\0"u8;

    /// <returns>Null unless the bytes are an intact header of this version, with possible values.</returns>
    public static Header? Parse(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length != Size)
            return null;
        var file = new DispersedFile(
            ReadUInt16LittleEndian(bytes[DispersalsAt..]),
            ReadUInt16LittleEndian(bytes[NeededAt..]),
            ReadInt64LittleEndian(bytes[LengthAt..]),
            Convert.ToHexStringLower(bytes[DigestAt..ChecksumAt])
        );
        var header = new Header(file, ReadUInt16LittleEndian(bytes[IndexAt..]));
        var possible =
            file is { Needed: >= 1, Dispersals: <= Ida.MaxDispersals, Length: >= 0 }
            && file.Needed <= file.Dispersals
            && header.Index < file.Dispersals;

        // Comparing with a header written afresh checks the magic, the version and the checksum.
        return possible && bytes.SequenceEqual(header.Bytes) ? header : null;
    }

    /// <returns>The format version that the bytes claim, or null if they do not start like a dispersal.</returns>
    public static int? VersionOf(ReadOnlySpan<byte> bytes) =>
        bytes.Length >= DispersalsAt && bytes.StartsWith(Magic) ? ReadUInt16LittleEndian(bytes[VersionAt..]) : null;

    /// <summary>
    /// The seed ties a block to its file, dispersal and stripe, so that a sound block fails anywhere else.
    /// </summary>
    public ulong BlockChecksum(ReadOnlySpan<byte> block, long stripe) =>
        XxHash3.HashToUInt64(block, unchecked(_checksum + stripe));
}
