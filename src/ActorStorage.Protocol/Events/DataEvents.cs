using ActorStorage.Protocol.Storage;

namespace ActorStorage.Protocol.Events;

/// <summary>Replaces any earlier file of the same name.</summary>
public sealed record FileStored : ClusterEvent
{
    internal FileStored(StoredFile file, IReadOnlyList<string> joinedFrom)
    {
        File = file;
        JoinedFrom = joinedFrom;
    }

    public override string Kind => "stored";

    public string Name => File.Name;

    public long Length => File.Length;

    internal StoredFile File { get; }

    /// <summary>Files whose blobs became this one's, and which are gone from the catalog.</summary>
    internal IReadOnlyList<string> JoinedFrom { get; }

    /// <summary>The places that did not get their dispersals, and have yet to rebuild them.</summary>
    internal IReadOnlyList<int> Lacking { get; init; } = [];

    internal override string Sentence => $"{Name} is stored ({Length} bytes)";
}

public sealed record FileDeleted(string Name) : ClusterEvent
{
    public override string Kind => "deleted";

    internal override string Sentence => $"{Name} is deleted";
}

/// <summary>A node has rebuilt pieces that were corrupt, or were written while it was away.</summary>
public sealed record PiecesMended(NodeId Node, int Pieces) : NodeEvent(Node)
{
    public override string Kind => "mended";

    internal override string Sentence =>
        $"{Node} mends {Pieces} missing or corrupt {(Pieces == 1 ? "piece" : "pieces")}";
}

/// <summary>A dispersal has been copied and checked. Only after this event is the old copy deleted.</summary>
public sealed record DispersalMoved : ClusterEvent
{
    internal DispersalMoved(DispersalKey key, int place, int committee, NodeId from, NodeId to, long bytes)
    {
        Key = key;
        Place = place;
        Committee = committee;
        From = from;
        To = to;
        Bytes = bytes;
    }

    public override string Kind => "moved";

    public NodeId From { get; }

    public NodeId To { get; }

    public long Bytes { get; }

    internal DispersalKey Key { get; }

    internal int Place { get; }

    internal int Committee { get; }

    internal override IEnumerable<NodeId> Nodes => [From, To];

    internal override string Sentence => $"a dispersal of {Bytes} bytes moves from {From} to {To}";
}

/// <summary>One round of migration of the data that has no bytes.</summary>
public sealed record ModelledDataMoved : ClusterEvent
{
    internal ModelledDataMoved(IReadOnlyList<Shift> shifts) => Shifts = shifts;

    public override string Kind => "migrated";

    public long Bytes => Shifts.Sum(shift => shift.Bytes);

    internal IReadOnlyList<Shift> Shifts { get; }

    internal override string Sentence => $"{Bytes} bytes of modelled data migrate";
}

/// <summary>An amount of data that migrates from one place to another.</summary>
internal readonly record struct Shift(int FromPlace, int ToPlace, long Bytes);
