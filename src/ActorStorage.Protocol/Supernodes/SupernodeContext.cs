using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Hosting;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.State;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Protocol.Supernodes;

/// <summary>What the parts of one supernode share: its state, and the only way to change it.</summary>
internal sealed class SupernodeContext(ProtocolSettings settings, ClusterState state, IMachineContext host)
{
    public ProtocolSettings Settings => settings;

    public ClusterState State => state;

    public IMachineContext Host => host;

    public Serials Serials { get; } = new(state.Epoch + 1, settings.SerialOffset);

    public SeededRandom Random { get; } = SeededRandom.Stream(settings.Seed, NodeId.Supernode.Number, state.Epoch);

    /// <summary>A reopened cluster gets a new context, so this stays true once it is.</summary>
    public bool Collapsed { get; private set; } = state.Collapse is not null;

    public void Record(ClusterEvent happened)
    {
        state.Apply(host.Now, happened);
        host.Record(happened);
    }

    /// <summary>An alarm that stays silent after a collapse.</summary>
    public IAlarm NewAlarm(Action ring) =>
        host.NewAlarm(() =>
        {
            if (!Collapsed)
                ring();
        });

    public void Collapse(ClusterCollapsed collapse)
    {
        if (Collapsed)
            return;
        Collapsed = true;
        Record(collapse);
        AnnounceCollapse();
    }

    public void TellOfCollapse(NodeId node) => host.Send(node, new Collapse { Serial = Serials.Upcoming });

    public void AnnounceCollapse()
    {
        foreach (var member in state.Members)
            TellOfCollapse(member.Id);
        host.Send(NodeId.Supernode, new Report());
    }
}
