using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Emulation.Invariants;

/// <summary>
/// At rest, the disks hold every piece of every file that is not on record as lost, and nothing else.
/// </summary>
internal sealed class HealingChecker(Simulation simulation, DiskInspector inspector, ReportViolation report)
{
    public void CheckAtRest()
    {
        var state = simulation.State;
        var wanted = new HashSet<(NodeId, DispersalKey)>();
        foreach (var blob in inspector.Blobs)
        {
            foreach (var (index, place) in blob.Places.Index())
            {
                var holder = state.Places[place].Holder;
                wanted.Add((holder, new DispersalKey(blob.Id, index)));
                var disk = inspector.DiskOf(holder);
                if (disk.DescribedVersion(new(blob.Id, index), verify: true) != state.Catalog.Describe(blob).Version)
                    report(
                        Invariant.Healing,
                        $"on {holder}, dispersal {index} of {state.Catalog.NameOf(blob)} is not described"
                    );
                if (state.Catalog.LostBlobs.Contains(blob.Id))
                    continue;
                if (!inspector.StripesOf(blob).All(stripe => IsMended(disk, new PieceKey(blob.Id, index, stripe))))
                    report(
                        Invariant.Healing,
                        $"{holder} still lacks part of dispersal {index} of {state.Catalog.NameOf(blob)}"
                    );
            }
        }
        foreach (var node in simulation.Machines.Nodes)
        {
            foreach (var orphan in inspector.DiskOf(node).Dispersals.Where(key => !wanted.Contains((node, key))))
                report(
                    Invariant.Healing,
                    $"{node} keeps an orphan: dispersal {orphan.Index} of blob {Serials.Describe(orphan.Blob)}"
                );
        }
    }

    // Without a scrub, nobody need ever notice damage.
    private bool IsMended(WatchedDisk disk, PieceKey key) =>
        disk.HasGood(key) || (simulation.Settings.ScrubPeriod == Duration.Never && disk.LengthOf(key) > 0);
}
