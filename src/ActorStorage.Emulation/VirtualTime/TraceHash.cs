using System.IO.Hashing;
using System.Numerics;
using System.Text;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Messages;

namespace ActorStorage.Emulation.VirtualTime;

/// <summary>
/// A fingerprint of every delivery's time, ends and kind, in order, and of the files that were stored.
/// </summary>
internal struct TraceHash
{
    // 2^64 divided by the golden ratio, the usual odd multiplier for mixing bits.
    private const ulong Multiplier = 0x9E3779B97F4A7C15;

    private ulong _bits;

    public void Add(Duration at, NodeId from, NodeId to, Message message)
    {
        Add((ulong)at.Milliseconds);
        Add(((ulong)(uint)from.Number << 32) ^ ((ulong)(uint)to.Number << 8) ^ (ulong)message.Kind);
    }

    public void Add(FileStored stored) =>
        Add(
            XxHash3.HashToUInt64(
                Encoding.UTF8.GetBytes(stored.Name + string.Concat(stored.File.Blobs.Select(blob => blob.Checksum)))
            )
        );

    public override readonly string ToString() => $"{SeededRandom.Mix(_bits):x16}";

    private void Add(ulong word) => _bits = BitOperations.RotateLeft((_bits ^ word) * Multiplier, 29);
}
