using ActorStorage.Protocol;
using ActorStorage.Protocol.Messages;

namespace ActorStorage.Emulation.VirtualTime;

/// <summary>
/// Tells the supernode what heartbeats would, without the cost of sending one a second for centuries.
/// </summary>
internal sealed class FailureDetector(Simulation simulation, Duration detection)
{
    private readonly Dictionary<NodeId, Duration> _silentSince = [];
    private int _checksDue;

    public Duration Delay => detection;

    public bool IsUpToDate => _checksDue == 0;

    public bool IsSilent(NodeId node) => _silentSince.ContainsKey(node);

    /// <summary>To be called whenever a process or a link has changed.</summary>
    public void Review()
    {
        foreach (var node in simulation.Machines.Nodes)
        {
            var silent =
                simulation.Machines[node] is { IsKilled: true } or { IsPaused: true }
                || simulation.Machines.NodeOf(node).DiskProblem is not null
                || simulation.LinkFaults.IsCut(node, NodeId.Supernode)
                || simulation.LinkFaults.IsCut(NodeId.Supernode, node);
            if (!silent)
                _silentSince.Remove(node);
            else if (_silentSince.TryAdd(node, simulation.Now))
                CheckAgainLater();
        }
        Report();
    }

    private void CheckAgainLater()
    {
        _checksDue++;
        simulation.EventQueue.After(detection, () =>
        {
            _checksDue--;
            Report();
        });
    }

    private void Report()
    {
        // A supernode that stands still hears nothing. Resuming it is a change, so it is told then.
        if (simulation.Machines[NodeId.Supernode].IsPaused)
            return;
        foreach (var member in simulation.State.Members)
        {
            var silent = _silentSince.TryGetValue(member.Id, out var since);
            var isNewlyLost = member.Reachable && silent && since + detection <= simulation.Now;
            var isBack = !member.Reachable && !silent;
            if (isNewlyLost || isBack)
                simulation.Tell(NodeId.Supernode, new Reachability(member.Id, !silent));
        }
    }
}
