using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Disks;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Emulation.Faults;

/// <summary>Empties, swaps, replaces and rolls back the disks of a simulation.</summary>
internal sealed class SimulatedDiskChanges(Machines machines)
{
    private readonly Dictionary<NodeId, DiskImage> _saved = [];

    public void Apply(DiskFault fault)
    {
        var nodes = fault.Nodes;
        if (
            fault.Change == DiskChange.Rollback
            && nodes.FirstOrDefault(node => !_saved.ContainsKey(node)) is { IsStorage: true } unsaved
        )
            throw new JobFailedException(
                $"there is no copy of the disk of {unsaved}: give 'disk save {unsaved}' first"
            );

        var inBays = nodes.Select(machines.DiskInBayOf).ToList();
        foreach (var (index, node) in nodes.Index())
        {
            var own = machines.DiskOf(node);
            switch (fault.Change)
            {
                case DiskChange.Save:
                    _saved[node] = own.TakeImage();
                    continue;
                case DiskChange.Empty:
                    own.Overwrite(DiskImage.Blank);
                    break;
                case DiskChange.Rollback:
                    own.Overwrite(_saved[node]);
                    break;
                case DiskChange.Swap:
                    PutInBay(node, inBays[(index + 1) % nodes.Count]);
                    break;
                case DiskChange.Replace:
                    PutInBay(node, ForeignTwinOf(own));
                    break;
                case DiskChange.Return:
                    PutInBay(node, own);
                    break;
            }
            if (!machines[node].IsKilled)
                machines.Restart(node);
        }
    }

    // The worst that another cluster could have: the same label and blob numbers, other bytes, and sound checksums.
    private static MemoryDisk ForeignTwinOf(Disk disk)
    {
        var image = disk.TakeImage();
        var twin = new MemoryDisk(long.MaxValue) { Owner = disk.Owner with { Cluster = "other" } };
        twin.Overwrite(
            image with
            {
                Pieces =
                [
                    .. image
                        .Pieces.Where(one => one.Piece.Length > Striping.ChecksumBytes)
                        .Select(one => (one.Key, Inverted(one))),
                ],
            }
        );
        return twin;

        static byte[] Inverted((PieceKey Key, byte[] Piece) one)
        {
            var other = Array.ConvertAll(one.Piece, value => (byte)~value);
            Striping.Seal(one.Key, other);
            return other;
        }
    }

    private void PutInBay(NodeId node, Disk disk)
    {
        if (disk == machines.DiskOf(node))
            machines.Misplaced.Remove(node);
        else
            machines.Misplaced[node] = disk;
    }
}
