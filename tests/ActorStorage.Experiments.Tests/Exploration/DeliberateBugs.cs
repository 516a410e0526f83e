using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Hosting;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Experiments.Tests.Exploration;

/// <summary>A layer around one real machine that makes it misbehave.</summary>
internal abstract class Bug : IMachine, IMachineContext
{
    private IMachine _machine;

    public Duration Now => Host.Now;

    protected SimulatedHost Host { get; private set; }

    public static MachineWrapper Everywhere(Type type) =>
        (id, context, create) =>
        {
            var bug = (Bug)Activator.CreateInstance(type);
            bug.Host = (SimulatedHost)context;
            bug.Starting(id);
            bug._machine = create(bug);
            return bug;
        };

    public virtual void Receive(NodeId from, Message message) => _machine.Receive(from, message);

    public virtual void Send(NodeId to, Message message) => Host.Send(to, message);

    public virtual void Record(ClusterEvent happened) => Host.Record(happened);

    public IAlarm NewAlarm(Action ring) => Host.NewAlarm(ring);

    protected virtual void Starting(NodeId id) { }
}

/// <summary>The committees of a coordinator that has crashed go to nobody.</summary>
internal sealed class NoHandOver : Bug
{
    private readonly Dictionary<(long Recovery, int Committee), (NodeId Node, int Life)> _first = [];

    public override void Send(NodeId to, Message message)
    {
        var state = Host.Simulation.State;
        if (message is HelpRecover { Rebuild: var id })
        {
            var share = (state.Places[id.Place].Recovery.Number, id.Committee);
            if (!_first.TryAdd(share, (to, state[to].Life)) && state[_first[share].Node].Life != _first[share].Life)
                return;
        }
        base.Send(to, message);
    }
}

/// <summary>A coordinator counts DISPERSALS without looking at who sent it.</summary>
internal sealed class CountsRepeatedReplies : Bug
{
    private readonly Dictionary<RebuildId, HashSet<int>> _seats = [];

    public override void Receive(NodeId from, Message message)
    {
        if (message is Dispersals reply && !SeatsOf(reply).Add(reply.Seat))
            message = reply with
            {
                Seat = Enumerable.Range(0, Host.Simulation.Settings.Dispersals).FirstOrDefault(SeatsOf(reply).Add),
            };
        base.Receive(from, message);
    }

    private HashSet<int> SeatsOf(RecoveryMessage reply) =>
        _seats.GetValueOrDefault(reply.Rebuild) ?? (_seats[reply.Rebuild] = []);
}

/// <summary>A node says that a piece is stored, and only then tries to store it.</summary>
internal sealed class AcknowledgesBeforeStoring : Bug
{
    public override void Receive(NodeId from, Message message)
    {
        if (message is StorePiece store)
            base.Send(from, new PieceStored(store.Request, store.Key, StoreResult.Stored));
        base.Receive(from, message);
    }

    public override void Send(NodeId to, Message message)
    {
        if (message is not PieceStored)
            base.Send(to, message);
    }
}

/// <summary>The supernode takes any RECOVERED for a place and committee as the answer to its latest attempt.</summary>
internal sealed class AcceptsStaleAttempts : Bug
{
    private readonly Dictionary<(int Place, int Committee), (NodeId Coordinator, RebuildId Id)> _latest = [];

    public override void Send(NodeId to, Message message)
    {
        if (message is HelpRecover { Rebuild: var id })
            _latest[(id.Place, id.Committee)] = (to, id);
        base.Send(to, message);
    }

    public override void Receive(NodeId from, Message message)
    {
        if (message is Recovered { Rebuild: var id } && _latest.TryGetValue((id.Place, id.Committee), out var latest))
            (from, message) = (latest.Coordinator, new Recovered(latest.Id));
        base.Receive(from, message);
    }
}

/// <summary>The old copy of a migrating dispersal goes as soon as the new one is made.</summary>
internal sealed class DeletesBeforeRecording : Bug
{
    private IReadOnlyList<ManifestEntry> _ordered = [];

    public override void Receive(NodeId from, Message message)
    {
        _ordered = message is Reconcile { Manifest.Complete: false } order ? order.Manifest.Hold : _ordered;
        base.Receive(from, message);
    }

    public override void Send(NodeId to, Message message)
    {
        foreach (var moved in message is Done ? _ordered : [])
        {
            foreach (var source in moved.Sources.Where(source => source.Index == moved.Key.Index))
                Host.Simulation.Machines.DiskOf(source.Node).Drop(moved.Key);
        }
        base.Send(to, message);
    }
}

/// <summary>The gateway answers a delete without passing it on.</summary>
internal sealed class ForgetsDeletes : Bug
{
    public override void Send(NodeId to, Message message) =>
        base.Send(to, message is Unlink unlink ? unlink with { Version = -1 } : message);
}

/// <summary>Nodes never delete what an order does not name.</summary>
internal sealed class KeepsOrphans : Bug
{
    public override void Receive(NodeId from, Message message) =>
        base.Receive(
            from,
            message is Order order ? order with { Manifest = order.Manifest with { Open = OpenBlobs.All } } : message
        );
}

/// <summary>The supernode takes any UNRECOVERED for a loss, though the members may only be out of reach.</summary>
internal sealed class DeclaresLossTooSoon : Bug
{
    public override void Receive(NodeId from, Message message)
    {
        if (message is Unrecovered { Rebuild: var id })
            Host.Record(new ClusterCollapsed(CollapseCause.DataLost, [id.Place], id.Committee, null));
        base.Receive(from, message);
    }
}

/// <summary>A node that has lost pieces, and cannot mend them, says that it has them all.</summary>
internal sealed class HidesMissingDispersals : Bug
{
    public override void Send(NodeId to, Message message)
    {
        if (message is not Lacking)
            base.Send(to, message is Done done ? done with { Outcome = done.Outcome with { Missing = [] } } : message);
    }
}

/// <summary>A node takes whatever disk is in its bay for its own.</summary>
internal sealed class TrustsAnyDisk : Bug
{
    protected override void Starting(NodeId id)
    {
        if (
            id.IsStorage
            && Host.Simulation.Machines?.Misplaced.GetValueOrDefault(id) is { Owner.Cluster: "other" } foreign
        )
            foreign.Owner = new DiskOwner(Host.Simulation.Settings.ClusterId, id);
    }
}

/// <summary>A supernode that takes over counts every rebuild that was stopped as finished.</summary>
internal sealed class OverratesProgress : Bug
{
    public override void Receive(NodeId from, Message message)
    {
        if (message is RecoverStopped answer)
            message = answer with { Progress = [.. answer.Progress.Select(one => one with { Left = Duration.Zero })] };
        base.Receive(from, message);
    }
}

/// <summary>The supernode gives up for lack of a spare, though the nodes may only be out of reach.</summary>
internal sealed class GivesUpOnSilentNodes : Bug
{
    public override void Record(ClusterEvent happened)
    {
        base.Record(happened);
        if (happened is NodeRebuilt rebuilt && Host.Simulation.State.FreeSpares.Count == 0)
            base.Record(new ClusterCollapsed(CollapseCause.NoSpare, [rebuilt.Place], null, null));
    }
}
