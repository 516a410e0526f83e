using System.Buffers;
using ActorStorage.Cluster.Wire;
using ActorStorage.Emulation.Actors;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Nodes;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Cluster.Tests.Wire;

/// <summary>One of everything that crosses the wire, with no two fields alike.</summary>
internal static class SampleEnvelopes
{
    private static readonly RebuildId Rebuild = new(new NodeId(2), 1, 3, (1L << 40) + 4);
    private static readonly PieceKey Key = new((2L << 40) + 5, 4, 300);

    private static readonly BlobDescription Description = new(
        "café",
        60,
        1,
        2,
        7_000_000,
        "00ff",
        new Dictionary<string, string> { ["content-type"] = "text/plain" }
    );

    private static readonly Manifest Manifest = new(
        Complete: false,
        Verify: true,
        50_000_000_000,
        [
            new ManifestEntry(
                Key.Dispersal,
                Description,
                [new(1, new NodeId(3), true), new(2, new NodeId(8), false)],
                IsLost: true
            ),
        ],
        [new DispersalKey(11, 2)],
        new OpenBlobs(99, [97], [12, 13])
    );

    public static Message[] Messages { get; } =
    [
        new Crash(2) { Unfinished = [new Checkpoint(Rebuild, new Duration(5000))] },
        new Repaired(3),
        new Noted(4, true),
        new Collapse(),
        new Collapse { Serial = 61 },
        new Damaged(),
        new Hello(5, 62),
        new Hello(null),
        new Reopen(63),
        new Reopened(64),
        new Lacking(65, [66, 67]),
        new HelpRecover(Rebuild, [new NodeId(1), NodeId.None], Duration.Never) { Recovery = 70 },
        new StopRecover(71, 2, []),
        new StopRecover(72, null, [73]),
        new RecoverStopped(74, [new RebuildProgress(75, 3, new Duration(76))]),
        new NeedDispersals(Rebuild, 6),
        new Dispersals(Rebuild, 7),
        new Down(Rebuild, 8),
        new Helping(Rebuild, new Duration(9)),
        new Recovered(Rebuild),
        new Unrecovered(Rebuild, [0, 4]),
        new InitActive(20, 1, 5) { Manifest = Manifest, Boot = 68 },
        new InitSpare(21, 2) { Boot = 69 },
        new Reconcile(22, 3) { Manifest = Manifest, Boot = 70 },
        new Contents(23, 4, new NodeId(6), 5, new Duration(70)) { Manifest = Manifest, Boot = 71 },
        new Working(24, new Duration(80)),
        new Done(25) { Outcome = new Outcome(3, DiskFull: true, SourcesSilent: false, [new(14, [0, 2])], [15]) },
        new Survey(26),
        new Surveyed(27, 0.25),
        new StorePiece(28, 2, Key, [1, 2, 3]),
        new StorePiece(33, 2, Key, [1]) { Description = Description },
        new PieceStored(29, Key, StoreResult.DiskFull),
        new ReadPiece(30, Key),
        new PieceRead(31, Key, [4, 5]),
        new PieceRead(32, Key, null),
    ];

    public static WireEnvelope[] All { get; } =
    [
        .. Messages.Select(ProtocolEnvelope),
        new ClusterView(
            40,
            [new ProcessAssignment("p1", "akka.tcp://storage@127.0.0.1:1", [new NodeId(1)])],
            ["drop 5%"],
            [NodeId.Supernode]
        ),
        new ReadStats { Number = 41 },
        new InjectFault("corrupt n1 café", [42]) { Number = 43 },
        new ProcessResponse(44, "no", [new NodeStats(new NodeId(7), 0.5, 45, 0.125, 2) { DiskProblem = "is gone" }]),
    ];

    public static Frame[] Frames { get; } =
    [
        new Chunk(50, IsFirst: true, IsLast: false, WantsAck: true, new byte[] { 6, 7 }),
        new Ack(51),
        new Heartbeat(52, new Duration(53), new(55, -56)),
        new HeartbeatReply("p2", 54, [new NodeId(57)]),
    ];

    public static WireEnvelope ProtocolEnvelope(Message message) =>
        new ProtocolEnvelope(new Delivery(NodeId.Supernode, new NodeId(9), message));

    public static byte[] BytesOf(WireEnvelope envelope)
    {
        var output = new ArrayBufferWriter<byte>();
        EnvelopeCodec.Write(output, envelope);
        return output.WrittenSpan.ToArray();
    }
}
