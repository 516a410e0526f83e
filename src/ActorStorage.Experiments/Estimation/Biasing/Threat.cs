using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Nodes;
using ActorStorage.Protocol.State;

namespace ActorStorage.Experiments.Estimation.Biasing;

/// <summary>Who began the trouble that a part of the cluster is in.</summary>
internal enum Blame : byte
{
    /// <summary>There is no trouble, or only what timed faults have made.</summary>
    Nobody,

    /// <summary>A chance crash that this history lets run its course.</summary>
    Another,

    /// <summary>The chance crash whose consequences this history steers toward a loss.</summary>
    Followed,
}

/// <summary>
/// One cause of collapse. A chance crash in a part of the cluster that was at peace opens a burst, which lasts until that
/// part is at peace again. Each loss thus belongs to one burst or to none, and the bursts can be weighed one at a time.
/// </summary>
internal abstract class Threat(History history)
{
    public abstract CollapseCause Cause { get; }

    /// <summary>The burst that is followed has begun and is not over.</summary>
    public abstract bool IsFollowing { get; }

    protected History History => history;

    protected ClusterState State => history.Simulation.State;

    protected Duration Now => history.Simulation.Now;

    /// <summary>Whether a chance crash of this node would open a burst now.</summary>
    public abstract bool WouldOpen(Node node);

    /// <param name="blame">For the burst that it may open.</param>
    /// <returns>Whether the outlook of the followed burst changes.</returns>
    public abstract bool Crashing(Node node, Blame blame);

    /// <returns>Whether the outlook of the followed burst may have changed.</returns>
    public abstract bool Notice(ClusterEvent happened);

    public abstract Blame BlameFor(ClusterCollapsed collapse);

    /// <summary>A guess at how the followed burst could end in a loss. A poor one costs precision, but biases nothing.</summary>
    public abstract void Look(Outlook outlook);

    /// <summary>For the repair of a node that crashes now.</summary>
    /// <param name="windows">The hours until the burst would have shrunk, and shrunk again.</param>
    public virtual Stretch RepairStretch(Node node, (double First, double Second) windows) => default;

    /// <summary>For a rebuild that begins now.</summary>
    public virtual Stretch RebuildStretch(int place, (double First, double Second) windows) => default;

    protected Node NodeOf(NodeId id) => history.Simulation.Machines.NodeOf(id);

    protected Duration RebuildEnd(Recovery recovery)
    {
        if (recovery.Rebuilt)
            return Now;
        var left = Duration.Zero;
        foreach (var neighbour in history.Subject.Settings.Layout.NeighboursOf(recovery.Place))
            left = Duration.Max(left, NodeOf(State.Places[neighbour].Holder).RebuildLeft(recovery.Place));
        // A rebuild that nobody works on has stalled, and the longer it has, the longer it is likely to.
        return Now + (left > Duration.Zero ? left : Duration.Max(recovery.Work, Now - recovery.Begun));
    }
}
