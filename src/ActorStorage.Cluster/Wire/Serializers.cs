using ActorStorage.Emulation.Actors;
using Akka.Actor;
using Akka.Serialization;

namespace ActorStorage.Cluster.Wire;

/// <summary>A frame as Akka.Remote carries it.</summary>
internal sealed record Packet(byte[] Bytes);

/// <summary>Leaves Akka only packets and its own membership messages to read.</summary>
internal static class Serializers
{
    private const int PacketIdentifier = 7301;

    // Gossip and heartbeats, the envelope of a message sent by path, and the singleton's hand-over.
    private static readonly string[] NeededByAkkaCluster = ["akka-cluster", "akka-containers", "akka-singleton"];

    public static SerializationSetup Setup { get; } =
        SerializerAllowList.Of(
            system => SerializerDetails.Create("packet", new PacketSerializer(system), [typeof(Packet)]),
            NeededByAkkaCluster
        );

    private sealed class PacketSerializer(ExtendedActorSystem actors) : SerializerWithStringManifest(actors)
    {
        public override int Identifier => PacketIdentifier;

        public override string Manifest(object o) => "p";

        public override byte[] ToBinary(object obj) => ((Packet)obj).Bytes;

        public override object FromBinary(byte[] bytes, string manifest) => new Packet(bytes);
    }
}
