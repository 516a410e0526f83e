using ActorStorage.Cluster.Hosting;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.State;

namespace ActorStorage.Cluster.Primaries;

/// <summary>
/// Turns silent processes, paused nodes and partitions into the supernode's news of who can be reached.
/// </summary>
internal sealed class ProcessFailureDetector(ProcessTracker tracker, MessageRouter router, int detectionTicks)
{
    private readonly Dictionary<NodeId, int> _hiddenFor = [];

    /// <summary>The supernode's view is true, and no silence is still being timed.</summary>
    public bool IsUpToDate(ClusterState state) =>
        !AwaitsAReturn(state)
        && Nodes(state).All(one => !state[one.Node].Reachable || (tracker.IsUpToDate(one.Process) && !IsHidden(one)));

    /// <summary>A node is back, and the supernode has yet to hear of it.</summary>
    public bool AwaitsAReturn(ClusterState state) =>
        Nodes(state).Any(one => !state[one.Node].Reachable && tracker.IsPresent(one.Process) && !IsHidden(one));

    /// <summary>On the supernode's thread, once a tick.</summary>
    public IEnumerable<Reachability> Review(ClusterState state)
    {
        foreach (var (process, node) in Nodes(state))
        {
            var hiddenFor = _hiddenFor[node] = IsHidden((process, node))
                ? Math.Min(_hiddenFor.GetValueOrDefault(node), detectionTicks) + 1
                : 0;
            var isLost = tracker.IsLost(process) || hiddenFor > detectionTicks || tracker.IsOutOfService(process, node);
            var isBack = tracker.IsPresent(process) && hiddenFor == 0;
            if (state[node].Reachable ? isLost : isBack)
                yield return new Reachability(node, !state[node].Reachable);
        }
    }

    // After a collapse the supernode takes no more news, so there is nothing to tell it and nothing to wait for.
    private IEnumerable<(string Process, NodeId Node)> Nodes(ClusterState state) =>
        (state.Collapse is null ? tracker.ClusterView.Processes : []).SelectMany(process =>
            process.Nodes.Where(state.Knows).Select(node => (process.Name, node))
        );

    private bool IsHidden((string Process, NodeId Node) one) =>
        tracker.ClusterView.Paused.Contains(one.Node)
        || router.IsCutFromSupernode(one.Node)
        || tracker.IsOutOfService(one.Process, one.Node);
}
