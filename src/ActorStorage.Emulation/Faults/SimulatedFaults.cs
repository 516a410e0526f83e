using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Messages;

namespace ActorStorage.Emulation.Faults;

/// <summary>What each fault does to a simulation.</summary>
internal sealed class SimulatedFaults(Simulation simulation)
{
    private readonly SeededRandom _random = SeededRandom.Stream(
        simulation.Settings.Seed,
        NodeId.Client.Number,
        part: 1
    );
    private readonly SimulatedDiskChanges _diskChanges = new(simulation.Machines);

    private Machines Machines => simulation.Machines;

    public void Inject(Fault fault)
    {
        switch (fault)
        {
            case NetworkFault network:
                simulation.LinkFaults.Apply(network);
                break;
            case DiskFault onDisks:
                _diskChanges.Apply(onDisks);
                break;
            case AddSpares add:
                for (var i = 0; i < add.Count; i++)
                    Machines.AddSpare();
                break;
            case NodeFault { Action: NodeAction.Crash or NodeAction.Repair or NodeAction.Slow } told
                when told.Nodes.FirstOrDefault(node => Machines[node].IsKilled) is { IsStorage: true } killed:
                throw new JobFailedException($"{killed} is killed: restart it first");
            case NodeFault { Message: not null } told
                when told.Nodes.FirstOrDefault(Machines.Misplaced.ContainsKey) is { IsStorage: true } diskless:
                throw new JobFailedException($"{diskless} is out of service: give 'disk return {diskless}' first");
            case NodeFault onNodes:
                foreach (var node in onNodes.Nodes)
                    Inject(onNodes, node);
                break;
        }
        Machines.Detector.Review();
        if (fault.LiftsFault)
            simulation.Tell(NodeId.Supernode, new Retry());
    }

    /// <summary>Lifts the faults that hide data without harming it.</summary>
    public void LiftOutages()
    {
        NodeId[] all = [NodeId.Supernode, .. Machines.Nodes];
        if (!simulation.LinkFaults.AreSound)
            Inject(new Heal());
        if (Machines.Misplaced.Count > 0)
            Inject(new DiskFault(DiskChange.Return, [.. Machines.Nodes.Where(Machines.Misplaced.ContainsKey)]));
        if (Array.FindAll(all, id => Machines[id].IsPaused) is [_, ..] paused)
            Inject(new NodeFault(NodeAction.Resume, paused));
        if (Array.FindAll(all, id => Machines[id].IsKilled) is [_, ..] killed)
            Inject(new NodeFault(NodeAction.Restart, killed));
    }

    private void Inject(NodeFault fault, NodeId node)
    {
        switch (fault.Action)
        {
            case NodeAction.Pause:
                Machines[node].Pause();
                break;
            case NodeAction.Resume:
                Machines[node].Resume();
                break;
            case NodeAction.Restart:
                Machines.Restart(node);
                break;
            case NodeAction.Kill:
                Kill(node);
                break;
            default:
                if (fault.Message is { } message)
                    simulation.Tell(node, message);
                else
                    DiskFaults.Inject(
                        fault,
                        node,
                        Machines.DiskOf(node),
                        DiskFaults.BlobsOf(fault, simulation.State),
                        _random
                    );
                break;
        }
    }

    // As in a cluster of processes, another supernode takes over once the loss is noticed.
    private void Kill(NodeId node)
    {
        var host = Machines[node];
        host.Kill();
        if (node != NodeId.Supernode)
            return;
        simulation.EventQueue.After(Machines.Detector.Delay, () =>
        {
            if (Machines[node] == host)
                Inject(new NodeFault(NodeAction.Restart, [node]));
        });
    }
}
