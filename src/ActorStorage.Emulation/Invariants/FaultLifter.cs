using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Nodes;

namespace ActorStorage.Emulation.Invariants;

/// <summary>Lifts every fault, and gives the cluster the time that it needs to mend itself.</summary>
internal sealed class FaultLifter(VirtualCluster cluster, Func<bool> clientsAreDone, CancellationToken cancellation)
{
    // Far beyond any recovery, and cheap to wait for: the protocol backs off, and an idle cluster sends nothing.
    private const int PatienceInRecoveries = 200;
    private const int LongestBackoffInTimeouts = 512;

    private Simulation Simulation => cluster.Simulation;

    /// <returns>Whether the cluster has come to rest.</returns>
    public bool Run()
    {
        LiftFaults();
        // In turn: news that was backed off, leases that nobody released, and damage that only a scrub finds.
        Duration[] waits =
        [
            cluster.Settings.Timeout * LongestBackoffInTimeouts,
            cluster.Settings.Lease * 2,
            cluster.Settings.ScrubPeriod,
        ];
        return waits.Where(wait => wait < Duration.Never).All(SettlesAfter);
    }

    private void LiftFaults()
    {
        cluster.Faults.LiftOutages();
        Simulation.RunUntil(Simulation.Now, null, cancellation);
        NodeId[] nodes = [.. Simulation.Machines.Nodes];
        foreach (var node in nodes)
        {
            Simulation.Machines.DiskOf(node).TearsNextWrite = false;
            Simulation.Machines.NodeOf(node).StopCrashing();
        }
        cluster.Faults.Inject(new NodeFault(NodeAction.FreeDisk, nodes));
        cluster.Faults.Inject(new NodeFault(NodeAction.Slow, nodes));
        cluster.Faults.Inject(
            new NodeFault(
                NodeAction.Repair,
                Array.FindAll(nodes, node => Simulation.Machines.NodeOf(node).State == NodeState.Crashed)
            )
        );
    }

    private bool SettlesAfter(Duration wait)
    {
        Simulation.RunUntil(
            Simulation.Now + wait,
            () => Simulation.State.Collapse is not null && clientsAreDone(),
            cancellation
        );
        return Simulation.RunUntil(
            Simulation.Now + Patience(),
            () => Simulation.IsSettled && clientsAreDone(),
            cancellation
        );
    }

    private Duration Patience()
    {
        var recovery = cluster.Settings.Recovery;
        var state = Simulation.State;
        var bytes = Enumerable.Range(0, state.Places.Length).Max(state.BytesOf);
        var usual = recovery.Rebuild.MeanFor(bytes) + recovery.Install.MeanFor(bytes);
        return (usual * PatienceInRecoveries) + (cluster.Settings.Timeout * (4 * LongestBackoffInTimeouts));
    }
}
