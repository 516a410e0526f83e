using System.Collections.Immutable;
using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Serialization;

namespace ActorStorage.Emulation.Actors;

/// <summary>
/// Switches off every serializer that Akka's configuration brings, except those named. Several of them load whatever
/// type the bytes name, and one that a later Akka adds stays off until it is listed.
/// </summary>
internal static class SerializerAllowList
{
    /// <param name="own">Makes the one serializer of ours.</param>
    /// <param name="allowed">Aliases from <c>akka.actor.serializers</c>.</param>
    public static SerializationSetup Of(Func<ExtendedActorSystem, SerializerDetails> own, params string[] allowed) =>
        SerializationSetup.Create(system =>
        {
            var configured = system.Settings.Config.GetConfig("akka.actor.serializers").AsEnumerable();
            var disabled = configured
                .Where(serializer => !allowed.Contains(serializer.Key))
                .Select(serializer => Disable(system, serializer.Key, serializer.Value.GetString()));
            return [own(system), .. disabled];
        });

    // Bytes name their serializer by its number, so the stand-in must take the same one.
    private static SerializerDetails Disable(ExtendedActorSystem system, string alias, string typeName)
    {
        var type = Type.GetType(typeName, throwOnError: true)!;
        var identifier = system
            .Settings.Config.GetConfig("akka.actor.serialization-identifiers")
            .AsEnumerable()
            .First(entry => Type.GetType(entry.Key) == type)
            .Value.GetInt();
        return SerializerDetails.Create(
            alias,
            new DisabledSerializer(system, identifier),
            ImmutableHashSet<Type>.Empty
        );
    }

    private sealed class DisabledSerializer(ExtendedActorSystem actors, int identifier)
        : SerializerWithStringManifest(actors)
    {
        public override int Identifier => identifier;

        public override string Manifest(object o) => "";

        public override byte[] ToBinary(object obj) =>
            throw new SerializationException($"{obj.GetType().Name} has no wire format.");

        public override object FromBinary(byte[] bytes, string manifest) =>
            throw new SerializationException($"Serializer {identifier} is switched off.");
    }
}
