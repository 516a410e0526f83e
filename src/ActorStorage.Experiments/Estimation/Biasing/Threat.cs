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

    /// <summary>How much longer than usual the repair of a node that crashes now would have to take for a loss.</summary>
    public virtual Duration RepairDelay(Node node) => Duration.Zero;

    /// <summary>The same for an exponential rebuild that begins now.</summary>
    public virtual Duration RebuildDelay(int place) => Duration.Zero;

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

    /// <summary>
    /// The mean time that a burst takes to grow from one size to another without shrinking, if each of its members
    /// leaves after an exponential time of mean 1. It fades where crashes come often enough unaided.
    /// </summary>
    /// <param name="crashes">Expected in that unit of time.</param>
    protected static double TimeToGrow(int from, int to, double crashes)
    {
        var time = 0.0;
        for (var size = from; size < to; size++)
            time += Math.Max(0, 1 - (2 * crashes / size)) / size;
        return time;
    }
}

/// <summary>What it would take for a burst to end in a loss.</summary>
internal sealed class Outlook
{
    /// <summary>How many more crashes.</summary>
    public int Missing { get; set; }

    /// <summary>The nodes whose crash would be one, each with a factor for how much it would help.</summary>
    public List<(Node Node, double Use)> Targets { get; } = [];

    /// <summary>When the burst will shrink if nothing more crashes.</summary>
    public Duration Relief { get; private set; }

    /// <summary>When it will shrink again.</summary>
    public Duration SecondRelief { get; private set; }

    /// <summary>From 0 to 1: how far an early crash is better than a late one, since it leaves time for the others.</summary>
    public double Haste { get; set; }

    public void Clear()
    {
        (Missing, Relief, SecondRelief) = (0, Duration.Never, Duration.Never);
        Targets.Clear();
    }

    public void AddRelief(Duration moment) =>
        (Relief, SecondRelief) = (Duration.Min(Relief, moment), Duration.Min(SecondRelief, Duration.Max(Relief, moment)));
}
