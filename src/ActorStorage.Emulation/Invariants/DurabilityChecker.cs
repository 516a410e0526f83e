using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Emulation.Invariants;

/// <summary>
/// Only faults may cost data: the protocol acknowledges nothing that it has not stored, and deletes nothing that
/// counts.
/// </summary>
internal sealed class DurabilityChecker(Simulation simulation, DiskInspector inspector, ReportViolation report)
{
    private readonly HashSet<PieceKey> _everStored = [];

    public void Storing(PieceKey key) => _everStored.Add(key);

    public void Acknowledged(StoredFile file)
    {
        foreach (var blob in file.Blobs)
        {
            var stored = Enumerable
                .Range(0, blob.Places.Length)
                .Count(index =>
                    inspector.StripesOf(blob).All(stripe => _everStored.Contains(new PieceKey(blob.Id, index, stripe)))
                );
            if (stored < simulation.Settings.Needed)
                report(Invariant.Durability, $"{file.Name} was acknowledged with only {stored} dispersals on disk");
        }
    }

    public void Deleting(NodeId node, PieceKey key)
    {
        var catalog = simulation.State.Catalog;
        if (catalog.FindBlob(key.Blob) is not { } blob)
            return;
        var place = blob.Places[key.Index];
        if (simulation.State.IsHeld(place) && simulation.State.Places[place].Holder == node)
            report(
                Invariant.Durability,
                $"{node} deleted dispersal {key.Index} of {catalog.NameOf(blob)}, which it is meant to hold"
            );
    }
}
