using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Cluster.Wire;

/// <summary>
/// The protocol's messages to and from storage nodes. Those of the gateway and the supernode never leave a process.
/// </summary>
internal static class MessageCodec
{
    public static WireWriter Message(this WireWriter w, Message message)
    {
        w.Number((byte)message.Kind);
        return message switch
        {
            Damaged => w,
            Collapse m => m.Serial is { } serial ? w.Flag(true).Number(serial) : w.Flag(false),
            Reopen m => w.Number(m.Serial),
            Reopened m => w.Number(m.Serial),
            Lacking m => w.Number(m.Serial).List(m.Blobs, w.Number),
            Crash m => w.Number(m.Life).List(m.Unfinished, point => w.Rebuild(point.Rebuild).Time(point.Left)),
            Repaired m => w.Number(m.Life),
            Noted m => w.Number(m.Life).Flag(m.Repaired),
            Hello m => (m.Life is { } life ? w.Flag(true).Number(life) : w.Flag(false)).Number(m.Boot),
            HelpRecover m => w.Rebuild(m.Rebuild).List(m.Members, w.Node).Time(m.Work).Number(m.Recovery),
            StopRecover { Place: { } place } m => w.Number(m.Serial).Flag(true).Number(place).List(m.Report, w.Number),
            StopRecover m => w.Number(m.Serial).Flag(false).List(m.Report, w.Number),
            RecoverStopped m => w.Number(m.Serial)
                .List(m.Progress, one => w.Number(one.Recovery).Number(one.Committee).Time(one.Left)),
            NeedDispersals m => w.Rebuild(m.Rebuild).Number(m.Seat),
            Dispersals m => w.Rebuild(m.Rebuild).Number(m.Seat),
            Down m => w.Rebuild(m.Rebuild).Number(m.Seat),
            Helping m => w.Rebuild(m.Rebuild).Time(m.Expected),
            Recovered m => w.Rebuild(m.Rebuild),
            Unrecovered m => w.Rebuild(m.Rebuild).List(m.MissingSeats, seat => w.Number(seat)),
            Order m => w.Order(m).Manifest(m.Manifest).Number(m.Boot),
            Working m => w.Number(m.Serial).Time(m.Expected),
            Done { Outcome: var end } m => w.Number(m.Serial)
                .Number(end.Written)
                .Flag(end.DiskFull)
                .Flag(end.SourcesSilent)
                .List(end.Lost, lost => w.Number(lost.Blob).List(lost.Lacking, index => w.Number(index)))
                .List(end.Missing, w.Number),
            Survey m => w.Number(m.Round),
            Surveyed m => w.Number(m.Round).Real(m.Wear),
            StorePiece m => w.Number(m.Request)
                .Number(m.Place)
                .Key(m.Key)
                .Bytes(m.Piece)
                .Optional(m.Description, w.Description),
            PieceStored m => w.Number(m.Request).Key(m.Key).Number((byte)m.Result),
            ReadPiece m => w.Number(m.Request).Key(m.Key),
            PieceRead { Piece: { } piece } m => w.Number(m.Request).Key(m.Key).Flag(true).Bytes(piece),
            PieceRead m => w.Number(m.Request).Key(m.Key).Flag(false),
            _ => throw new InvalidOperationException($"{message.KindName} has no wire format."),
        };
    }

    public static Message Message(this WireReader r) =>
        (MessageKind)r.Byte() switch
        {
            MessageKind.Collapse => new Collapse { Serial = r.Flag() ? r.Long() : null },
            MessageKind.Reopen => new Reopen(r.Long()),
            MessageKind.Reopened => new Reopened(r.Long()),
            MessageKind.Lacking => new Lacking(r.Long(), r.List(r.Long)),
            MessageKind.Damaged => new Damaged(),
            MessageKind.Crash => new Crash(r.Int())
            {
                Unfinished = r.List(() => new Checkpoint(r.Rebuild(), r.Time())),
            },
            MessageKind.Repaired => new Repaired(r.Int()),
            MessageKind.Noted => new Noted(r.Int(), r.Flag()),
            MessageKind.Hello => new Hello(r.Flag() ? r.Int() : null, r.Long()),
            MessageKind.HelpRecover => new HelpRecover(r.Rebuild(), r.List(r.Node), r.Time()) { Recovery = r.Long() },
            MessageKind.StopRecover => new StopRecover(r.Long(), r.Flag() ? r.Int() : null, r.List(r.Long)),
            MessageKind.RecoverStopped => new RecoverStopped(
                r.Long(),
                r.List(() => new RebuildProgress(r.Long(), r.Int(), r.Time()))
            ),
            MessageKind.NeedDispersals => new NeedDispersals(r.Rebuild(), r.Int()),
            MessageKind.Dispersals => new Dispersals(r.Rebuild(), r.Int()),
            MessageKind.Down => new Down(r.Rebuild(), r.Int()),
            MessageKind.Helping => new Helping(r.Rebuild(), r.Time()),
            MessageKind.Recovered => new Recovered(r.Rebuild()),
            MessageKind.Unrecovered => new Unrecovered(r.Rebuild(), r.List(r.Int)),
            MessageKind.InitActive => new InitActive(r.Long(), r.Int(), r.Int())
            {
                Manifest = r.Manifest(),
                Boot = r.Long(),
            },
            MessageKind.InitSpare => new InitSpare(r.Long(), r.Int()) { Manifest = r.Manifest(), Boot = r.Long() },
            MessageKind.Contents => new Contents(r.Long(), r.Int(), r.Node(), r.Int(), r.Time())
            {
                Manifest = r.Manifest(),
                Boot = r.Long(),
            },
            MessageKind.Reconcile => new Reconcile(r.Long(), r.Int()) { Manifest = r.Manifest(), Boot = r.Long() },
            MessageKind.Working => new Working(r.Long(), r.Time()),
            MessageKind.Done => new Done(r.Long())
            {
                Outcome = new Outcome(
                    r.Int(),
                    r.Flag(),
                    r.Flag(),
                    r.List(() => new BlobDamage(r.Long(), r.List(r.Int))),
                    r.List(r.Long)
                ),
            },
            MessageKind.Survey => new Survey(r.Long()),
            MessageKind.Surveyed => new Surveyed(r.Long(), r.Real()),
            MessageKind.StorePiece => new StorePiece(r.Long(), r.Int(), r.Key(), r.Bytes().ToArray())
            {
                Description = r.Optional(r.Description),
            },
            MessageKind.PieceStored => new PieceStored(r.Long(), r.Key(), r.Choice<StoreResult>()),
            MessageKind.ReadPiece => new ReadPiece(r.Long(), r.Key()),
            MessageKind.PieceRead => new PieceRead(r.Long(), r.Key(), r.Flag() ? r.Bytes().ToArray() : null),
            var other => throw WireReader.Unknown(other),
        };

    private static WireWriter Order(this WireWriter w, Order order)
    {
        w.Number(order.Serial).Number(order.Life);
        return order switch
        {
            InitActive m => w.Number(m.Place),
            Contents m => w.Node(m.Lost).Number(m.Place).Time(m.InstallTime),
            _ => w,
        };
    }

    private static WireWriter Manifest(this WireWriter w, Manifest manifest) =>
        w.Flag(manifest.Complete)
            .Flag(manifest.Verify)
            .Number(manifest.ModelledBytes)
            .List(manifest.Hold, entry =>
                w.Dispersal(entry.Key)
                    .Description(entry.Blob)
                    .Flag(entry.IsLost)
                    .List(entry.Sources, source => w.Number(source.Index).Node(source.Node).Flag(source.Reachable))
            )
            .List(manifest.Drop, w.Dispersal)
            .Number(manifest.Open.From)
            .List(manifest.Open.Writing, w.Number)
            .List(manifest.Open.Reading, w.Number);

    private static Manifest Manifest(this WireReader r) =>
        new(
            r.Flag(),
            r.Flag(),
            r.Long(),
            r.List(() =>
                new ManifestEntry(
                    r.Dispersal(),
                    r.Description(),
                    IsLost: r.Flag(),
                    Sources: r.List(() => new Source(r.Int(), r.Node(), r.Flag()))
                )
            ),
            r.List(r.Dispersal),
            new OpenBlobs(r.Long(), r.List(r.Long), r.List(r.Long))
        );

    private static WireWriter Description(this WireWriter w, BlobDescription blob) =>
        w.Text(blob.Name)
            .Number(blob.Version)
            .Number(blob.Part)
            .Number(blob.Parts)
            .Number(blob.Length)
            .Text(blob.Checksum)
            .Pairs(blob.Attributes);

    private static BlobDescription Description(this WireReader r) =>
        new(r.Text(), r.Long(), r.Int(), r.Int(), r.Long(), r.Text(), r.Pairs());

    private static WireWriter Rebuild(this WireWriter w, RebuildId id) =>
        w.Node(id.Lost).Number(id.Place).Number(id.Committee).Number(id.Attempt);

    private static RebuildId Rebuild(this WireReader r) => new(r.Node(), r.Int(), r.Int(), r.Long());

    private static WireWriter Dispersal(this WireWriter w, DispersalKey key) => w.Number(key.Blob).Number(key.Index);

    private static DispersalKey Dispersal(this WireReader r) => new(r.Long(), r.Int());

    private static WireWriter Key(this WireWriter w, PieceKey key) => w.Dispersal(key.Dispersal).Number(key.Stripe);

    private static PieceKey Key(this WireReader r) => new(r.Long(), r.Int(), r.Int());
}
