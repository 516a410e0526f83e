using System.Buffers;
using ActorStorage.Emulation.Actors;
using ActorStorage.Protocol.Nodes;

namespace ActorStorage.Cluster.Wire;

internal static class LetterCodec
{
    private enum Kind : byte { Parcel = 1, Bulletin = 2, ReadVitals = 3, InjectFault = 4, Receipt = 5 }

    public static void Write(IBufferWriter<byte> output, Letter letter)
    {
        var w = new WireWriter(output);
        _ = letter switch
        {
            Parcel { Delivery: var sent } => w.Number((byte)Kind.Parcel).Node(sent.From).Node(sent.To).Message(sent.Message),
            Bulletin news => w.Number((byte)Kind.Bulletin).Number(news.Version)
                .List(news.Processes, process => w.Text(process.Name).Text(process.Address).List(process.Nodes, w.Node))
                .List(news.NetworkFaults, w.Text).List(news.Paused, w.Node),
            ReadVitals read => w.Number((byte)Kind.ReadVitals).Number(read.Number),
            InjectFault fault =>
                w.Number((byte)Kind.InjectFault).Text(fault.Command).List(fault.Blobs, w.Number).Number(fault.Number),
            Receipt receipt => w.Number((byte)Kind.Receipt).Number(receipt.Number).Text(receipt.Failure)
                .List(receipt.Vitals,
                    one => w.Node(one.Node).Real(one.Fill).Number(one.StoredBytes).Real(one.Wear).Real(one.Hazard)
                        .Optional(one.DiskProblem, w.Text)),
            _ => throw new InvalidOperationException($"{letter.GetType().Name} has no wire format."),
        };
    }

    /// <exception cref="WireException">The bytes are no letter.</exception>
    public static Letter Read(ReadOnlyMemory<byte> bytes)
    {
        var r = new WireReader(bytes);
        return r.Last<Letter>((Kind)r.Byte() switch
        {
            Kind.Parcel => new Parcel(new Delivery(r.Node(), r.Node(), r.Message())),
            Kind.Bulletin => new Bulletin(
                r.Long(), r.List(() => new Posting(r.Text(), r.Text(), r.List(r.Node))), r.List(r.Text), r.List(r.Node)),
            Kind.ReadVitals => new ReadVitals { Number = r.Long() },
            Kind.InjectFault => new InjectFault(r.Text(), r.List(r.Long)) { Number = r.Long() },
            Kind.Receipt => new Receipt(
                r.Long(), r.Text(), r.List(() => new NodeVitals(r.Node(), r.Real(), r.Long(), r.Real(), r.Real())
                {
                    DiskProblem = r.Optional(r.Text),
                })),
            var other => throw WireReader.Unknown(other),
        });
    }
}
