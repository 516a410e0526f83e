using ActorStorage.Protocol.Storage;

namespace ActorStorage.Protocol.Messages;

/// <summary>
/// The supernode tells a node what to be and what to hold, and repeats it until the node answers <see cref="Done"/>.
/// A node obeys only the highest serial that it has seen, which also shuts out a supernode that was replaced.
/// </summary>
public abstract record Order : Message
{
    private protected Order(MessageKind kind, long serial, int life)
        : base(kind)
    {
        Serial = serial;
        Life = life;
    }

    public long Serial { get; init; }

    /// <summary>The life of the node that the order is meant for; see <see cref="Crash"/>.</summary>
    public int Life { get; init; }

    internal Manifest Manifest { get; init; } = Manifest.Nothing;

    /// <summary>The boot number of the node's last <see cref="Hello"/>.</summary>
    internal long Boot { get; init; }

    public virtual bool Equals(Order? other) => base.Equals(other) && (Serial, Life) == (other.Serial, other.Life);

    public override int GetHashCode() => Serial.GetHashCode();
}

public sealed record InitActive(long Serial, int Life, int Place) : Order(MessageKind.InitActive, Serial, Life);

public sealed record InitSpare(long Serial, int Life) : Order(MessageKind.InitSpare, Serial, Life);

/// <summary>Store what the lost node held, and take its place.</summary>
public sealed record Contents(long Serial, int Life, NodeId Lost, int Place, Duration InstallTime)
    : Order(MessageKind.Contents, Serial, Life)
{
    internal override string Detail => Lost.ToString();
}

/// <summary>Bring the disk in line with the manifest: a delete, a move, a scrub or a repair.</summary>
internal sealed record Reconcile(long Serial, int Life) : Order(MessageKind.Reconcile, Serial, Life);

/// <summary>The order has arrived and will take this long.</summary>
public sealed record Working(long Serial, Duration Expected) : Message(MessageKind.Working);

public sealed record Done(long Serial) : Message(MessageKind.Done)
{
    /// <summary>False when the disk was full, or pieces could not be had. The supernode then orders it again.</summary>
    public bool Succeeded => Outcome.Succeeded;

    internal Outcome Outcome { get; init; } = Outcome.Clean;

    internal override string Detail => Outcome.Succeeded ? "" : "incomplete";

    public bool Equals(Done? other) => Serial == other?.Serial && Succeeded == other.Succeeded;

    public override int GetHashCode() => Serial.GetHashCode();
}

/// <summary>What a node achieved, and found missing, in carrying out an order.</summary>
/// <param name="Written">Pieces that were missing or corrupt and have been stored.</param>
/// <param name="Lost">Blobs for which every source answered, and too few had the piece.</param>
/// <param name="Missing">The blobs of the manifest whose dispersals are still not whole on the disk.</param>
internal sealed record Outcome(
    int Written,
    bool DiskFull,
    bool SourcesSilent,
    IReadOnlyList<BlobDamage> Lost,
    IReadOnlyList<long> Missing
)
{
    public static Outcome Clean { get; } = new(0, false, false, [], []);

    public bool Succeeded => !DiskFull && !SourcesSilent && Lost.Count == 0;
}

/// <param name="Lacking">The dispersals, by index, that have no good piece of some stripe.</param>
internal sealed record BlobDamage(long Blob, int[] Lacking);

/// <summary>The node has begun an order, and has found that its dispersals of these blobs are not whole.</summary>
internal sealed record Lacking(long Serial, IReadOnlyList<long> Blobs) : Message(MessageKind.Lacking);

/// <summary>Asks a node how worn it is, for a round of migration.</summary>
internal sealed record Survey(long Round) : Message(MessageKind.Survey);

internal sealed record Surveyed(long Round, double Wear) : Message(MessageKind.Surveyed);
