namespace ActorStorage.Protocol.Events;

public abstract record RecoveryEvent : ClusterEvent
{
    private protected RecoveryEvent(long recovery, NodeId lost, int place)
    {
        Recovery = recovery;
        Lost = lost;
        Place = place;
    }

    /// <summary>Recoveries are numbered from 1 in the order in which they begin.</summary>
    public long Recovery { get; init; }

    public NodeId Lost { get; init; }

    public int Place { get; init; }

    internal override IEnumerable<NodeId> Nodes => [Lost];
}

/// <param name="Work">How long the rebuild takes at full speed.</param>
public sealed record RecoveryBegun(long Recovery, NodeId Lost, int Place, Duration Work)
    : RecoveryEvent(Recovery, Lost, Place)
{
    public override string Kind => "recovery-begun";

    internal override string Sentence => $"recovery {Recovery} of {Lost} begins";
}

/// <summary>A coordinator was lost, and one of its committees went to another.</summary>
public sealed record HandedOver(long Recovery, NodeId Lost, int Place, int Committee, NodeId From, NodeId To)
    : RecoveryEvent(Recovery, Lost, Place)
{
    public override string Kind => "handed-over";

    internal override IEnumerable<NodeId> Nodes => [Lost, From, To];

    internal override string Sentence => $"{To} takes over committee B{Committee} of {Lost} from {From}";
}

/// <summary>Every committee has reported RECOVERED. From now on the recovery needs a spare.</summary>
public sealed record NodeRebuilt(long Recovery, NodeId Lost, int Place) : RecoveryEvent(Recovery, Lost, Place)
{
    public override string Kind => "rebuilt";

    internal override string Sentence => $"the data of {Lost} is rebuilt";
}

public sealed record SpareChosen(long Recovery, NodeId Lost, int Place, NodeId Spare, Duration InstallTime)
    : RecoveryEvent(Recovery, Lost, Place)
{
    public override string Kind => "spare-chosen";

    internal override IEnumerable<NodeId> Nodes => [Lost, Spare];

    internal override string Sentence => $"{Spare} is given the contents of {Lost}";
}

public sealed record NodeReplaced(long Recovery, NodeId Lost, int Place, NodeId Spare)
    : RecoveryEvent(Recovery, Lost, Place)
{
    public override string Kind => "replaced";

    internal override IEnumerable<NodeId> Nodes => [Lost, Spare];

    internal override string Sentence => $"{Spare} replaces {Lost}";
}

/// <param name="CalledOff">The lost node came back with its data before a spare had replaced it.</param>
public sealed record RecoveryEnded(long Recovery, NodeId Lost, int Place, bool CalledOff)
    : RecoveryEvent(Recovery, Lost, Place)
{
    public override string Kind => "recovery-ended";

    internal override string Sentence =>
        CalledOff ? $"recovery {Recovery} is called off: {Lost} is back" : $"recovery {Recovery} of {Lost} ends";
}
