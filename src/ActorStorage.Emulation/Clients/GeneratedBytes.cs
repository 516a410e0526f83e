using ActorStorage.Protocol;

namespace ActorStorage.Emulation.Clients;

/// <summary>A file of any length whose bytes follow from a seed, for runs that need data but have no folder.</summary>
internal sealed class GeneratedBytes(long length, ulong seed) : Stream
{
    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => length;

    public override long Position { get; set; }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override int Read(Span<byte> buffer)
    {
        var count = (int)Math.Min(buffer.Length, length - Position);
        var at = Position;
        ulong bits = 0;
        for (var i = 0; i < count; i++, at++)
        {
            if (i == 0 || at % 8 == 0)
                bits = SeededRandom.Mix(seed + (ulong)(at / 8));
            buffer[i] = (byte)(bits >> (int)(at % 8 * 8));
        }
        Position = at;
        return count;
    }

    public override void Flush() { }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}
