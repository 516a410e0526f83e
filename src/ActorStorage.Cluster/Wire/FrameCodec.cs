using System.Buffers;
using System.Buffers.Binary;
using System.IO.Hashing;

namespace ActorStorage.Cluster.Wire;

/// <summary>
/// A frame is MessagePack values (the version, its kind, its fields), then a chunk's bytes, then an XXH3 of it all.
/// </summary>
internal static class FrameCodec
{
    public const int Version = 2;
    public const int ChecksumBytes = sizeof(ulong);

    private enum Kind : byte
    {
        Chunk = 1,
        Ack = 2,
        Heartbeat = 3,
        HeartbeatReply = 4,
    }

    public static byte[] Write(Frame frame)
    {
        var head = new ArrayBufferWriter<byte>(64);
        var w = new WireWriter(head).Number(Version);
        _ = frame switch
        {
            Chunk part => w.Number((byte)Kind.Chunk)
                .Number(part.Sequence)
                .Flag(part.IsFirst)
                .Flag(part.IsLast)
                .Flag(part.WantsAck),
            Ack ack => w.Number((byte)Kind.Ack).Number(ack.Sequence),
            Heartbeat heartbeat => w.Number((byte)Kind.Heartbeat)
                .Number(heartbeat.ViewVersion)
                .Time(heartbeat.Now)
                .Number(heartbeat.Mark.Sequence)
                .Number(heartbeat.Mark.Hash),
            HeartbeatReply reply => w.Number((byte)Kind.HeartbeatReply)
                .Text(reply.Process)
                .Number(reply.ViewVersion)
                .List(reply.OutOfService, w.Node),
            _ => throw new InvalidOperationException($"{frame.GetType().Name} has no wire format."),
        };
        var tail = frame is Chunk chunk ? chunk.Bytes.Span : [];
        var bytes = GC.AllocateUninitializedArray<byte>(head.WrittenCount + tail.Length + ChecksumBytes);
        head.WrittenSpan.CopyTo(bytes);
        tail.CopyTo(bytes.AsSpan(head.WrittenCount));
        return Seal(bytes);
    }

    /// <summary>Writes the checksum into the frame's last bytes, and returns the same array.</summary>
    public static byte[] Seal(byte[] bytes)
    {
        BinaryPrimitives.WriteUInt64LittleEndian(bytes.AsSpan(^ChecksumBytes), ChecksumOf(bytes));
        return bytes;
    }

    /// <exception cref="WireException">The bytes are no frame.</exception>
    public static Frame Read(byte[] bytes)
    {
        if (
            bytes.Length < ChecksumBytes
            || BinaryPrimitives.ReadUInt64LittleEndian(bytes.AsSpan(^ChecksumBytes)) != ChecksumOf(bytes)
        )
            throw new WireException("a frame fails its checksum");
        var r = new WireReader(bytes.AsMemory(..^ChecksumBytes));
        var version = r.Int();
        if (version != Version)
            throw new WireException($"the peer speaks wire format {version}, and this process {Version}");
        return r.Last<Frame>(
            (Kind)r.Byte() switch
            {
                Kind.Chunk => new Chunk(r.Long(), r.Flag(), r.Flag(), r.Flag(), r.Rest()),
                Kind.Ack => new Ack(r.Long()),
                Kind.Heartbeat => new Heartbeat(r.Long(), r.Time(), new(r.Long(), r.Long())),
                Kind.HeartbeatReply => new HeartbeatReply(r.Text(), r.Long(), r.List(r.Node)),
                var other => throw WireReader.Unknown(other),
            }
        );
    }

    private static ulong ChecksumOf(byte[] frame) => XxHash3.HashToUInt64(frame.AsSpan(..^ChecksumBytes));
}
