using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Emulation.Invariants;

/// <summary>Each place has one holder, and no node has two dispersals of one file.</summary>
internal sealed class PlacementChecker(Simulation simulation, DiskInspector inspector, ReportViolation report)
{
    // Kept from the events alone. A holder that has crashed holds nothing.
    private readonly NodeId[] _holders =
    [
        .. Enumerable.Range(1, simulation.Settings.Active).Select(number => new NodeId(number)),
    ];

    public void Storing(NodeId node, PieceKey key)
    {
        var other = Enumerable
            .Range(0, simulation.Settings.Dispersals)
            .FirstOrDefault(
                index => index != key.Index && inspector.DiskOf(node).PiecesOf(new DispersalKey(key.Blob, index)).Any(),
                -1
            );
        if (other >= 0 && simulation.State.Catalog.FindBlob(key.Blob) is { } blob)
            report(
                Invariant.Placement,
                $"{node} has dispersals {other} and {key.Index} of {simulation.State.Catalog.NameOf(blob)}"
            );
    }

    public void See(ClusterEvent happened)
    {
        var vacated = happened is NodeCrashed crashed ? Array.IndexOf(_holders, crashed.Node) : -1;
        if (vacated >= 0)
            _holders[vacated] = NodeId.None;
        if (happened is not NodeReplaced replaced)
            return;
        var held = Array.IndexOf(_holders, replaced.Spare);
        if (held >= 0)
            report(
                Invariant.Placement,
                $"{replaced.Spare} was given place {replaced.Place} while it holds place {held}"
            );
        _holders[replaced.Place] = replaced.Spare;
    }

    /// <summary>A node that is cut off may believe in a place that it has lost, but not once all is calm.</summary>
    public void CheckAtRest()
    {
        foreach (var (place, holder) in _holders.Index())
        {
            var claimants = simulation.Machines.Nodes.Where(node => inspector.DiskOf(node).Holds(place)).ToList();
            if (!claimants.SequenceEqual([holder]))
                report(
                    Invariant.Placement,
                    $"place {place} belongs to {holder}, but is claimed by [{string.Join(", ", claimants)}]"
                );
        }
    }
}
