namespace ActorStorage.Protocol.Events;

/// <summary>
/// Something that the supernode decided or learned. Its state is a fold over these, and the journal keeps them.
/// </summary>
public abstract record ClusterEvent
{
    private protected ClusterEvent() { }

    internal static IReadOnlyList<string> Kinds { get; } =
    [
        "supernode-started",
        "joined",
        "crashed",
        "repaired",
        "unreachable",
        "returned",
        "command",
        "collapsed",
        "recovery-begun",
        "handed-over",
        "rebuilt",
        "spare-chosen",
        "replaced",
        "recovery-ended",
        "stored",
        "deleted",
        "mended",
        "moved",
        "migrated",
        "damaged",
        "checked",
        "lost",
        "found",
        "reopened",
    ];

    /// <summary>The name in the journal, in exports and in filters, such as <c>recovery-begun</c>.</summary>
    public abstract string Kind { get; }

    /// <summary>The nodes that it is about.</summary>
    internal virtual IEnumerable<NodeId> Nodes => [];

    /// <summary>A line of a timeline. It may hold a file's name, which is the user's text.</summary>
    internal abstract string Sentence { get; }

    public sealed override string ToString() => Sentence;
}

public readonly record struct TimedEvent(Duration At, ClusterEvent Event);

public enum CollapseCause
{
    /// <summary>A committee or a file has fewer dispersals than are needed.</summary>
    DataLost,

    /// <summary>A rebuild ended and there was no spare to take the result.</summary>
    NoSpare,
}
