using System.Buffers;
using ActorStorage.Emulation.Actors;
using ActorStorage.Protocol.Nodes;

namespace ActorStorage.Cluster.Wire;

/// <summary>Writes and reads a <see cref="WireEnvelope"/>: its kind, then its fields by position.</summary>
internal static class EnvelopeCodec
{
    private enum Kind : byte
    {
        ProtocolEnvelope = 1,
        ClusterView = 2,
        ReadStats = 3,
        InjectFault = 4,
        ProcessResponse = 5,
    }

    public static void Write(IBufferWriter<byte> output, WireEnvelope envelope)
    {
        var w = new WireWriter(output);
        _ = envelope switch
        {
            ProtocolEnvelope { Delivery: var sent } => w.Number((byte)Kind.ProtocolEnvelope)
                .Node(sent.From)
                .Node(sent.To)
                .Message(sent.Message),
            ClusterView view => w.Number((byte)Kind.ClusterView)
                .Number(view.Version)
                .List(view.Processes, process => w.Text(process.Name).Text(process.Address).List(process.Nodes, w.Node))
                .List(view.NetworkFaults, w.Text)
                .List(view.Paused, w.Node),
            ReadStats read => w.Number((byte)Kind.ReadStats).Number(read.Number),
            InjectFault fault => w.Number((byte)Kind.InjectFault)
                .Text(fault.Command)
                .List(fault.Blobs, w.Number)
                .Number(fault.Number),
            ProcessResponse response => w.Number((byte)Kind.ProcessResponse)
                .Number(response.Number)
                .Text(response.Failure)
                .List(response.Stats, one =>
                    w.Node(one.Node)
                        .Real(one.Fill)
                        .Number(one.StoredBytes)
                        .Real(one.Wear)
                        .Real(one.Hazard)
                        .Optional(one.DiskProblem, w.Text)
                ),
            _ => throw new InvalidOperationException($"{envelope.GetType().Name} has no wire format."),
        };
    }

    /// <exception cref="WireException">The bytes are no envelope.</exception>
    public static WireEnvelope Read(ReadOnlyMemory<byte> bytes)
    {
        var r = new WireReader(bytes);
        return r.Last<WireEnvelope>(
            (Kind)r.Byte() switch
            {
                Kind.ProtocolEnvelope => new ProtocolEnvelope(new Delivery(r.Node(), r.Node(), r.Message())),
                Kind.ClusterView => new ClusterView(
                    r.Long(),
                    r.List(() => new ProcessAssignment(r.Text(), r.Text(), r.List(r.Node))),
                    r.List(r.Text),
                    r.List(r.Node)
                ),
                Kind.ReadStats => new ReadStats { Number = r.Long() },
                Kind.InjectFault => new InjectFault(r.Text(), r.List(r.Long)) { Number = r.Long() },
                Kind.ProcessResponse => new ProcessResponse(
                    r.Long(),
                    r.Text(),
                    r.List(() =>
                        new NodeStats(r.Node(), r.Real(), r.Long(), r.Real(), r.Real())
                        {
                            DiskProblem = r.Optional(r.Text),
                        }
                    )
                ),
                var other => throw WireReader.Unknown(other),
            }
        );
    }
}
