using System.Buffers.Binary;

namespace ActorStorage.Coding.Format;

/// <summary>Writes one dispersal: its header, each block with a checksum, and the header again.</summary>
internal sealed class DispersalWriter
{
    private readonly Stream _stream;
    private readonly Header _header;
    private long _blocksWritten;

    public DispersalWriter(Stream stream, Header header)
    {
        _stream = stream;
        _header = header;
        stream.Write(header.Bytes);
    }

    public void Write(ReadOnlySpan<byte> block)
    {
        Span<byte> checksum = stackalloc byte[sizeof(ulong)];
        BinaryPrimitives.WriteUInt64LittleEndian(checksum, _header.BlockChecksum(block, _blocksWritten++));
        _stream.Write(block);
        _stream.Write(checksum);
    }

    public void Finish()
    {
        _stream.Write(_header.Bytes);
        _stream.Flush();
    }
}
