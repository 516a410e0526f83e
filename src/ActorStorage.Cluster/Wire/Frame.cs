using ActorStorage.Journal;
using ActorStorage.Protocol;

namespace ActorStorage.Cluster.Wire;

/// <summary>One message of Akka.Remote. It is always small enough not to hold up a heartbeat.</summary>
internal abstract record Frame;

/// <summary>A part of an envelope.</summary>
/// <param name="Sequence">Rises by one with each chunk that a channel sends.</param>
internal sealed record Chunk(long Sequence, bool IsFirst, bool IsLast, bool WantsAck, ReadOnlyMemory<byte> Bytes)
    : Frame
{
    /// <summary>Below Akka's frame limit, and below the size at which .NET puts an array on its large heap.</summary>
    public const int MostBytes = 80_000;
}

/// <summary>This chunk has arrived, so none before it is still on its way.</summary>
internal sealed record Ack(long Sequence) : Frame;

/// <summary>From the primary to every process, several times a second.</summary>
internal sealed record Heartbeat(long ViewVersion, Duration Now, JournalMark Mark) : Frame;

/// <summary>The answer to a heartbeat. The process has done all that this version of the cluster view says.</summary>
/// <param name="OutOfService">Its nodes that cannot use their disks.</param>
internal sealed record HeartbeatReply(string Process, long ViewVersion, NodeId[] OutOfService) : Frame;
