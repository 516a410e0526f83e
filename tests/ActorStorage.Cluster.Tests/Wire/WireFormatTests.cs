using System.Collections;
using System.Net;
using System.Reflection;
using System.Runtime.Serialization;
using ActorStorage.Cluster.Hosting;
using ActorStorage.Cluster.Wire;
using ActorStorage.Protocol.Messages;

namespace ActorStorage.Cluster.Tests.Wire;

public class WireFormatTests
{
    [Fact]
    public void Every_field_of_every_envelope_and_frame_arrives()
    {
        Assert.All(SampleEnvelopes.All, envelope =>
            Assert.Equal(Fields(envelope), Fields(EnvelopeCodec.Read(SampleEnvelopes.BytesOf(envelope))))
        );
        Assert.All(SampleEnvelopes.Frames, frame =>
            Assert.Equal(Fields(frame), Fields(FrameCodec.Read(FrameCodec.Write(frame))))
        );
    }

    [Fact]
    public void Every_message_has_a_wire_format_or_never_leaves_the_primary()
    {
        MessageKind[] localOnly =
        [
            MessageKind.Start,
            MessageKind.Report,
            MessageKind.Reachability,
            MessageKind.Retry,
            MessageKind.SlowDown,
            MessageKind.Remark,
            MessageKind.Scrub,
        ];

        Assert.Equal(
            Enum.GetValues<MessageKind>().Where(kind => kind < MessageKind.OpenWrite).Except(localOnly),
            SampleEnvelopes.Messages.Select(message => message.Kind).Distinct().Order()
        );
    }

    [Fact]
    public void The_bytes_are_those_of_version_2() =>
        Approved.Check(
            "tests/ActorStorage.Cluster.Tests/Fixtures/wire-v2.txt",
            string.Concat(
                SampleEnvelopes
                    .All.Select(envelope =>
                        Line(
                            (envelope as ProtocolEnvelope)?.Delivery.Message ?? (object)envelope,
                            SampleEnvelopes.BytesOf(envelope)
                        )
                    )
                    .Concat(SampleEnvelopes.Frames.Select(frame => Line(frame, FrameCodec.Write(frame))))
            )
        );

    [Fact]
    public void A_frame_of_another_version_is_refused_by_name()
    {
        var newer = FrameCodec.Write(new Ack(1));
        newer[0] = 3;
        var older = File.ReadLines(Repository.PathOf("tests/ActorStorage.Cluster.Tests/Fixtures/wire-v1.txt"))
            .Last()
            .Split(' ')[1];

        Assert.Contains(
            "wire format 3",
            Assert.Throws<WireException>(() => FrameCodec.Read(FrameCodec.Seal(newer))).Message
        );
        Assert.Contains(
            "wire format 1",
            Assert.Throws<WireException>(() => FrameCodec.Read(Convert.FromHexString(older))).Message
        );
    }

    [Fact]
    public async Task Akka_reads_nothing_but_packets_and_its_own_membership_messages()
    {
        var actors = AkkaSetup.Start("test", IPAddress.Loopback, null, isHome: false);
        var serialization = actors.Serialization;
        await actors.Terminate();

        // Akka keeps the numbers up to 40. These are its null, cluster, selection and singleton serializers.
        Assert.Equal([0, 5, 6, 14], Enumerable.Range(0, 41).Where(IsOn));
        Assert.Throws<SerializationException>(() =>
            serialization.FindSerializerFor(new Version()).ToBinary(new Version())
        );

        bool IsOn(int identifier)
        {
            var answer = Record.Exception(() => serialization.Deserialize([], identifier, "System.Object"))?.Message
                ?? "";
            return !answer.Contains("switched off") && !answer.Contains("Cannot find serializer");
        }
    }

    private static string Line(object what, byte[] bytes) =>
        $"{what.GetType().Name} {Convert.ToHexStringLower(bytes)}\n";

    // By reflection, since records compare their lists by reference.
    private static string Fields(object value) =>
        value switch
        {
            null or IConvertible => $"{value}",
            ReadOnlyMemory<byte> bytes => Convert.ToHexString(bytes.Span),
            KeyValuePair<string, string> pair => $"{pair}",
            IEnumerable items => $"[{string.Join(", ", items.Cast<object>().Select(Fields))}]",
            _ => $"{value.GetType().Name}({Fields(FieldsOf(value.GetType()).Select(field => field.GetValue(value)))})",
        };

    private static FieldInfo[] FieldsOf(Type type) =>
        type is null
            ? []
            :
            [
                .. FieldsOf(type.BaseType),
                .. type.GetFields(BindingFlags.Instance | BindingFlags.NonPublic | BindingFlags.DeclaredOnly),
            ];
}
