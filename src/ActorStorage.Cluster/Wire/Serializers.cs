using System.Collections.Immutable;
using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Serialization;

namespace ActorStorage.Cluster.Wire;

/// <summary>A frame as Akka.Remote carries it.</summary>
internal sealed record Packet(byte[] Bytes);

/// <summary>Leaves Akka only packets and its own membership messages to read.</summary>
internal static class Serializers
{
    private const int PacketIdentifier = 7301;

    // Each of these can be made to load a type that the sender names.
    private static readonly (string Alias, int Identifier)[] Unsafe =
    [
        ("json", 1), ("proto", 2), ("daemon-create", 3), ("bytes", 4), ("akka-misc", 16), ("primitive", 17),
        ("akka-system-msg", 22), ("reliable-delivery", 36),
    ];

    public static SerializationSetup Setup { get; } = SerializationSetup.Create(system =>
    [
        SerializerDetails.Create("packet", new PacketSerializer(system), [typeof(Packet)]),
        .. Unsafe.Select(
            one => SerializerDetails.Create(one.Alias, new Refusal(system, one.Identifier), ImmutableHashSet<Type>.Empty)),
    ]);

    private sealed class PacketSerializer(ExtendedActorSystem actors) : SerializerWithStringManifest(actors)
    {
        public override int Identifier => PacketIdentifier;

        public override string Manifest(object o) => "p";

        public override byte[] ToBinary(object obj) => ((Packet)obj).Bytes;

        public override object FromBinary(byte[] bytes, string manifest) => new Packet(bytes);
    }

    private sealed class Refusal(ExtendedActorSystem actors, int identifier) : SerializerWithStringManifest(actors)
    {
        public override int Identifier => identifier;

        public override string Manifest(object o) => "";

        public override byte[] ToBinary(object obj) =>
            throw new SerializationException($"{obj.GetType().Name} has no wire format.");

        public override object FromBinary(byte[] bytes, string manifest) =>
            throw new SerializationException($"Serializer {identifier} is switched off.");
    }
}
