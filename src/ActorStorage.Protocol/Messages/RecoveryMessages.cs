namespace ActorStorage.Protocol.Messages;

/// <summary>
/// Names one attempt to rebuild one committee's share of a lost node. Every recovery message carries it, so that
/// overlapping recoveries do not mix and stale replies can be told from current ones.
/// </summary>
public readonly record struct RebuildId(NodeId Lost, int Place, int Committee, long Attempt)
{
    public override string ToString() => $"{Lost}, B{Committee}";
}

public abstract record RecoveryMessage : Message
{
    private protected RecoveryMessage(MessageKind kind, RebuildId rebuild)
        : base(kind) => Rebuild = rebuild;

    public RebuildId Rebuild { get; init; }

    internal override string Detail => Rebuild.ToString();
}

/// <param name="Members">
/// Whom to ask for each seat of the committee; <see cref="NodeId.None"/> where nobody can be reached.
/// </param>
/// <param name="Work">How long the rebuild takes at full speed.</param>
public sealed record HelpRecover(RebuildId Rebuild, IReadOnlyList<NodeId> Members, Duration Work)
    : RecoveryMessage(MessageKind.HelpRecover, Rebuild)
{
    /// <summary>The recovery's number, which unlike an attempt's outlasts the supernode.</summary>
    internal long Recovery { get; init; }

    public bool Equals(HelpRecover? other) =>
        base.Equals(other) && Work == other.Work && Members.SequenceEqual(other.Members);

    public override int GetHashCode() => Rebuild.GetHashCode();
}

/// <param name="Seat">The member's position in the committee.</param>
public sealed record NeedDispersals(RebuildId Rebuild, int Seat) : RecoveryMessage(MessageKind.NeedDispersals, Rebuild);

public sealed record Dispersals(RebuildId Rebuild, int Seat) : RecoveryMessage(MessageKind.Dispersals, Rebuild);

public sealed record Down(RebuildId Rebuild, int Seat) : RecoveryMessage(MessageKind.Down, Rebuild);

/// <summary>
/// Enough members answered and the work has begun, so the supernode need not ask again until it is due.
/// </summary>
public sealed record Helping(RebuildId Rebuild, Duration Expected) : RecoveryMessage(MessageKind.Helping, Rebuild);

public sealed record Recovered(RebuildId Rebuild) : RecoveryMessage(MessageKind.Recovered, Rebuild);

public sealed record Unrecovered(RebuildId Rebuild, IReadOnlyList<int> MissingSeats)
    : RecoveryMessage(MessageKind.Unrecovered, Rebuild)
{
    public bool Equals(Unrecovered? other) => base.Equals(other) && MissingSeats.SequenceEqual(other.MissingSeats);

    public override int GetHashCode() => Rebuild.GetHashCode();
}

/// <summary>Has a coordinator give up rebuilds that the supernode no longer waits for.</summary>
/// <param name="Serial">Only attempts below this are stopped, so a late copy does no harm.</param>
/// <param name="Place">Null for the rebuilds of every place.</param>
/// <param name="Report">The recoveries whose progress is wanted. Without any, there is no answer.</param>
internal sealed record StopRecover(long Serial, int? Place, IReadOnlyList<long> Report)
    : Message(MessageKind.StopRecover);

internal sealed record RecoverStopped(long Serial, IReadOnlyList<RebuildProgress> Progress)
    : Message(MessageKind.RecoverStopped);

/// <param name="Left">The work at full speed that one committee's rebuild still needed when it ended.</param>
internal readonly record struct RebuildProgress(long Recovery, int Committee, Duration Left);
