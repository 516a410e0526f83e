using ActorStorage.Emulation.Actors;
using ActorStorage.Emulation.Commands;
using ActorStorage.Protocol;

namespace ActorStorage.Emulation.Faults;

/// <summary>The partitions, delays, drops and duplicates in force on the network until it is healed.</summary>
internal sealed class LinkFaults(SeededRandom random)
{
    private readonly List<Partition> _partitions = [];
    private readonly List<LinkFault> _faults = [];

    public bool AreSound { get; private set; } = true;

    public void Apply(NetworkFault fault)
    {
        AreSound = fault is Heal;
        switch (fault)
        {
            case Partition partition:
                _partitions.Add(partition);
                break;
            case LinkFault link:
                _faults.Add(link);
                break;
            default:
                _partitions.Clear();
                _faults.Clear();
                break;
        }
    }

    public bool IsCut(NodeId from, NodeId to)
    {
        // The gateway lives in the supernode's process.
        from = from == NodeId.Gateway ? NodeId.Supernode : from;
        to = to == NodeId.Gateway ? NodeId.Supernode : to;
        return _partitions.Exists(partition =>
            partition.Separates(from, to) || (!partition.OneWay && partition.Separates(to, from))
        );
    }

    /// <summary>
    /// How late each copy of a message arrives: there is none of a lost one, and two of a repeated one.
    /// </summary>
    public Duration[] DelaysOf(Delivery delivery)
    {
        if (IsCut(delivery.From, delivery.To))
            return [];
        var faults = _faults.FindAll(fault => fault.Affects(delivery));
        if (faults.Exists(fault => fault is DropMessages drop && random.Chance(drop.Share)))
            return [];
        return faults.Exists(fault => fault is DuplicateMessages duplicate && random.Chance(duplicate.Share))
            ? [Delay(), Delay()]
            : [Delay()];

        Duration Delay() =>
            faults
                .OfType<DelayMessages>()
                .Aggregate(Duration.Zero, (sum, delay) =>
                    sum + (delay.Time * (delay.AtRandom ? random.NextShare() : 1))
                );
    }
}
