using ActorStorage.Protocol;
using ActorStorage.Protocol.Messages;

namespace ActorStorage.Emulation.Actors;

/// <summary>A message on its way.</summary>
public sealed record Delivery(NodeId From, NodeId To, Message Message)
{
    public override string ToString() => $"{From} -> {To}: {Message}";
}
