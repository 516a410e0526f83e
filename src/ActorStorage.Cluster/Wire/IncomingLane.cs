using System.Buffers;

namespace ActorStorage.Cluster.Wire;

/// <summary>
/// Puts one process's chunks together again. It holds only bytes that have arrived, and drops a letter with a gap.
/// </summary>
internal sealed class IncomingLane
{
    public const int LargestLetter = 256 << 20;
    private const int LargestBufferKept = 8 << 20;

    private ArrayBufferWriter<byte> _letter = new();
    private long? _expected;

    public static ArrayBufferWriter<byte> Emptied(ArrayBufferWriter<byte> buffer)
    {
        buffer.ResetWrittenCount();
        return buffer.Capacity > LargestBufferKept ? new() : buffer;
    }

    /// <returns>The letter that the chunk completes, if it does.</returns>
    /// <exception cref="WireException">The chunks make no letter.</exception>
    public Letter? Receive(Chunk chunk)
    {
        var follows = chunk.IsFirst || chunk.Sequence == _expected;
        _expected = null;
        if (!follows)
            return null;
        if (chunk.IsFirst)
            _letter = Emptied(_letter);
        if (_letter.WrittenCount + chunk.Bytes.Length > LargestLetter)
            throw new WireException($"a letter is past the limit of {LargestLetter} bytes");
        _letter.Write(chunk.Bytes.Span);
        if (chunk.IsLast)
            return LetterCodec.Read(_letter.WrittenMemory);
        _expected = chunk.Sequence + 1;
        return null;
    }
}
