using ActorStorage.Emulation.Actors;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Messages;

namespace ActorStorage.Journal;

/// <summary>One row of a run's log.</summary>
internal abstract record JournalEntry(Duration At)
{
    public static IReadOnlyList<string> Kinds { get; } =
    ["run-started", .. ClusterEvent.Kinds, "message", "cut-short", "run-ended"];

    public abstract string Kind { get; }

    public abstract string Sentence { get; }

    public virtual IEnumerable<NodeId> Nodes => [];
}

/// <param name="Sequence">Counts a run's entries from 1, without gaps.</param>
internal readonly record struct NumberedEntry(long Sequence, JournalEntry Entry);

internal sealed record EventEntry(Duration At, ClusterEvent Event) : JournalEntry(At)
{
    public override string Kind => Event.Kind;

    public override string Sentence => Event.Sentence;

    public override IEnumerable<NodeId> Nodes => Event.Nodes;
}

/// <summary>What a trace shows of a message, which never includes the bytes of a file.</summary>
/// <param name="Place">The place whose recovery it serves, if it names one.</param>
internal sealed record MessageEntry(Duration At, NodeId From, NodeId To, string Name, string Detail, int? Place)
    : JournalEntry(At)
{
    public override string Kind => "message";

    public string Label => Detail is "" ? Name : $"{Name}({Detail})";

    public override string Sentence => $"{From} -> {To}: {Label}";

    public override IEnumerable<NodeId> Nodes => [From, To];

    public static MessageEntry Of(Duration at, Delivery delivery) =>
        new(
            at,
            delivery.From,
            delivery.To,
            delivery.Message.KindName,
            delivery.Message.Detail,
            (delivery.Message as RecoveryMessage)?.Rebuild.Place ?? (delivery.Message as Contents)?.Place
        );
}

/// <summary>The user stopped a console command half-way, at a point that no re-execution could find again.</summary>
internal sealed record CommandCutShort(Duration At) : JournalEntry(At)
{
    public override string Kind => "cut-short";

    public override string Sentence => "the command is cut short";
}
