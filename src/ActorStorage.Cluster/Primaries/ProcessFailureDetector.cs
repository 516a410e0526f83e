using ActorStorage.Cluster.Hosting;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.State;

namespace ActorStorage.Cluster.Primaries;

/// <summary>
/// Decides which nodes to report to the supernode as unreachable or as back, from silent processes, paused nodes,
/// unusable disks and partitions.
/// </summary>
internal sealed class ProcessFailureDetector(ProcessTracker tracker, MessageRouter router, int detectionTicks)
{
    private readonly Dictionary<NodeId, int> _ticksCutOff = [];

    /// <summary>The supernode's view is true, and no silence is still being timed.</summary>
    public bool IsUpToDate(ClusterState state) =>
        !HasUnreportedReturn(state)
        && Nodes(state).All(one => !state[one.Node].Reachable || (tracker.IsUpToDate(one.Process) && !IsCutOff(one)));

    /// <summary>A node is back, and the supernode has yet to hear of it.</summary>
    public bool HasUnreportedReturn(ClusterState state) =>
        Nodes(state).Any(one => !state[one.Node].Reachable && tracker.IsPresent(one.Process) && !IsCutOff(one));

    /// <summary>
    /// The changes of reachability to tell the supernode. Call it once a tick, on the supernode's thread.
    /// </summary>
    public IEnumerable<Reachability> Review(ClusterState state)
    {
        foreach (var (process, node) in Nodes(state))
        {
            var ticksBefore = Math.Min(_ticksCutOff.GetValueOrDefault(node), detectionTicks);
            var ticksCutOff = IsCutOff((process, node)) ? ticksBefore + 1 : 0;
            _ticksCutOff[node] = ticksCutOff;
            var isLost =
                tracker.IsLost(process) || ticksCutOff > detectionTicks || tracker.IsOutOfService(process, node);
            var isBack = tracker.IsPresent(process) && ticksCutOff == 0;
            if (state[node].Reachable ? isLost : isBack)
                yield return new Reachability(node, !state[node].Reachable);
        }
    }

    // After a collapse the supernode ignores reachability, so there is nothing to tell it and nothing to wait for.
    private IEnumerable<(string Process, NodeId Node)> Nodes(ClusterState state) =>
        (state.Collapse is null ? tracker.ClusterView.Processes : []).SelectMany(process =>
            process.Nodes.Where(state.Knows).Select(node => (process.Name, node))
        );

    private bool IsCutOff((string Process, NodeId Node) one) =>
        tracker.ClusterView.Paused.Contains(one.Node)
        || router.IsCutFromSupernode(one.Node)
        || tracker.IsOutOfService(one.Process, one.Node);
}
