using ActorStorage.Cluster.Folders;
using ActorStorage.Emulation.Input;
using ActorStorage.Journal;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Nodes;
using ActorStorage.Protocol.State;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Cluster.Disks;

/// <summary>
/// Disks of version 1 record no owner, and an upgrade would adopt whatever is in a node's folder. So their labels and
/// all their bytes are first checked against the journal.
/// </summary>
internal sealed class Version1Check(StateFolder folder, RecordedRun run, List<NodeId> nodes)
{
    private readonly ClusterState _state = run.Restore().State;

    public void CheckAndUpgrade(Action<string> warn)
    {
        var identities = nodes
            .Where(node => Directory.Exists(folder.DiskOf(node)))
            .ToDictionary(node => node, node => DiskIdentity.Of(folder.DiskOf(node)));
        var own = identities
            .Keys.Where(node => identities[node].Owner is not { } owner || owner.Cluster == run.Id)
            .ToList();
        var foreign = FindForeign(own.ConvertAll(node => (node, identities[node].Owner)));
        own.RemoveAll(foreign.Contains);

        var labels = own.Select(node => (Node: node, Label: LabelFile.ReadVersion1(folder.DiskOf(node))))
            .Where(one => one.Label is not null)
            .ToDictionary(one => one.Node, one => one.Label!.Value);
        foreach (var (node, label) in labels.Where(one => Serials.EpochOf(one.Value.Serial) > _state.Epoch))
        {
            throw JournalCheck.DisksAreAhead(
                folder,
                $"{node} has obeyed supernode {Serials.EpochOf(label.Serial)}, and the journal knows {_state.Epoch}"
            );
        }
        DiskCheck.RefuseMisplaced(folder, Misplaced(labels));

        foreach (var node in own)
        {
            var upgrade = new DiskUpgrade(folder.DiskOf(node), new DiskOwner(run.Id, node));
            var setAside = upgrade.Run(isExplained: blob => _state.Catalog.FindBlob(blob) is not null);
            if (setAside > 0)
                warn(
                    $"{UserText.Count(setAside, "piece", "pieces")} of no file in the journal "
                        + $"are kept in {upgrade.UnexplainedFolder}"
                );
        }
    }

    // Of the disks that claim a place, the one that obeyed the latest order must belong to the place's holder.
    private List<(string, NodeId)> Misplaced(Dictionary<NodeId, DiskLabel> labels) =>
        [
            .. labels
                .Where(one =>
                    one.Value is { State: NodeState.Active, Place: >= 0 } && one.Value.Place < _state.Places.Length
                )
                .GroupBy(one => one.Value.Place)
                .Where(claims => _state.IsHeld(claims.Key) && _state.Places[claims.Key].Recovery is null)
                .Select(claims =>
                    (Node: claims.MaxBy(claim => claim.Value.Serial).Key, _state.Places[claims.Key].Holder)
                )
                .Where(one => one.Node != one.Holder && labels.ContainsKey(one.Holder))
                .Select(one => (folder.DiskOf(one.Node), one.Holder)),
        ];

    private HashSet<NodeId> FindForeign(List<(NodeId Node, DiskOwner? Owner)> disks)
    {
        var readers = disks.ToDictionary(
            disk => new DiskReader(folder.DiskOf(disk.Node), disk.Owner),
            disk => disk.Node
        );
        try
        {
            var foreign = new HashSet<DiskReader>();
            foreach (var (id, copies) in BlobReader.CopiesOn(readers.Keys))
            {
                if (_state.Catalog.FindBlob(id) is { } blob)
                    foreign.UnionWith(InconsistentDisks(blob, copies.FindAll(copy => !foreign.Contains(copy.Disk))));
            }
            return [.. foreign.Select(disk => readers[disk])];
        }
        finally
        {
            foreach (var reader in readers.Keys)
                reader.Dispose();
        }
    }

    /// <returns>The one disk without which the others agree, if they do not all agree.</returns>
    private DiskReader[] InconsistentDisks(Blob blob, List<DispersalCopy> copies)
    {
        var reader = new BlobReader(run.Scenario.Protocol, blob.Id, blob.Length, blob.Checksum);
        if (reader.CopyTo(Stream.Null, copies, compareAll: true) != BlobCondition.Inconsistent)
            return [];
        foreach (var (_, suspect) in copies)
        {
            if (
                reader.CopyTo(Stream.Null, copies.Where(copy => copy.Disk != suspect), compareAll: true)
                == BlobCondition.Whole
            )
                return [suspect];
        }
        var names = string.Join(", ", copies.Select(copy => Path.GetFileName(copy.Disk.Folder)));
        throw new JobFailedException(
            $"some of the disks {names} in {folder.NodesFolder} are foreign: their pieces of "
                + $"{UserText.Quote(_state.Catalog.NameOf(blob))} are not of its bytes. "
                + "Nothing was changed. Move the foreign ones away"
        );
    }
}
