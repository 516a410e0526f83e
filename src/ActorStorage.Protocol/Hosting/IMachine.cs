using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Messages;

namespace ActorStorage.Protocol.Hosting;

/// <summary>A node, the supernode or the gateway. Its host gives it one message or alarm at a time.</summary>
internal interface IMachine
{
    void Receive(NodeId from, Message message);
}

/// <summary>All that a machine knows of the world, and all that it can do to it.</summary>
internal interface IMachineContext
{
    Duration Now { get; }

    /// <summary>The message may be lost, late or repeated.</summary>
    void Send(NodeId to, Message message);

    IAlarm NewAlarm(Action ring);

    /// <summary>
    /// For the supernode. A host that can restart it makes the event durable before any later message leaves.
    /// </summary>
    void Record(ClusterEvent happened);
}

/// <summary>A reusable one-shot timer. It never rings for a setting that was replaced or cancelled.</summary>
internal interface IAlarm
{
    /// <summary>A delay of <see cref="Duration.Never"/> cancels.</summary>
    void Set(Duration delay);

    void Cancel();
}
