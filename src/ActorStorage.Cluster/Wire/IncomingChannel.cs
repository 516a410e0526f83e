using System.Buffers;

namespace ActorStorage.Cluster.Wire;

/// <summary>
/// Puts one process's chunks together again. It holds only bytes that have arrived, and drops an envelope with a gap.
/// </summary>
internal sealed class IncomingChannel
{
    public const int LargestEnvelope = 256 << 20;
    private const int LargestBufferKept = 8 << 20;

    private ArrayBufferWriter<byte> _envelope = new();
    private long? _expected;

    /// <summary>An empty buffer: the same one, unless it has grown too large to keep.</summary>
    public static ArrayBufferWriter<byte> Emptied(ArrayBufferWriter<byte> buffer)
    {
        buffer.ResetWrittenCount();
        return buffer.Capacity > LargestBufferKept ? new() : buffer;
    }

    /// <returns>The envelope that the chunk completes, if it does.</returns>
    /// <exception cref="WireException">The chunks make no envelope.</exception>
    public WireEnvelope? Receive(Chunk chunk)
    {
        var follows = chunk.IsFirst || chunk.Sequence == _expected;
        _expected = null;
        if (!follows)
            return null;
        if (chunk.IsFirst)
            _envelope = Emptied(_envelope);
        if (_envelope.WrittenCount + chunk.Bytes.Length > LargestEnvelope)
            throw new WireException($"a message is past the limit of {LargestEnvelope} bytes");
        _envelope.Write(chunk.Bytes.Span);
        if (chunk.IsLast)
            return EnvelopeCodec.Read(_envelope.WrittenMemory);
        _expected = chunk.Sequence + 1;
        return null;
    }
}
