using ActorStorage.Cluster.Folders;
using ActorStorage.Emulation.Input;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Cluster.Disks;

/// <summary>
/// What <c>up</c> makes sure of before any process starts: that the disks and the journal belong together.
/// </summary>
internal static class DiskCheck
{
    /// <summary>Changes nothing, unless all is well and the disks are of version 1: it then upgrades them.</summary>
    /// <param name="warn">Told of each disk that will not be used.</param>
    /// <exception cref="JobFailedException">Going on could cost data.</exception>
    public static void Run(StateFolder folder, ClusterPlan plan, Action<string> warn)
    {
        var disks = folder.DiskFolders().Select(disk => (Folder: disk, Identity: TryIdentify(disk))).ToList();
        foreach (var (disk, identity) in disks.Where(one => one.Identity.Version > LabelFile.FormatVersion))
            throw new JobFailedException($"the disk {disk} {identity.WhyNotFor(default)}");

        // A copy that lies under another name is no matter while the node has its own.
        var nodes = Enumerable.Range(1, plan.Nodes).Select(number => new NodeId(number)).ToList();
        var bays = nodes.Select(folder.DiskOf).ToHashSet();
        RefuseMisplaced(
            folder,
            [
                .. disks
                    .Where(one =>
                        one.Identity.Owner is { } owner
                        && owner.Cluster == plan.Id
                        && folder.DiskOf(owner.Node) != one.Folder
                        && (bays.Contains(one.Folder) || !Directory.Exists(folder.DiskOf(owner.Node)))
                    )
                    .Select(one => (one.Folder, one.Identity.Owner!.Value.Node)),
            ]
        );

        var run = JournalCheck.RunOf(folder, plan.Id, folder.Journal());
        foreach (var (disk, _) in disks.Where(one => one.Identity.Owner?.Cluster == plan.Id))
        {
            if (JournalCheck.WhyAhead(disk, plan.Id, folder.Journal()) is { } evidence)
                throw JournalCheck.DisksAreAhead(folder, $"{Path.GetRelativePath(folder.Root, disk)} {evidence}");
        }
        if (plan.Version < ClusterPlan.FormatVersion && run is not null)
            new Version1Check(folder, run, nodes).CheckAndUpgrade(warn);

        foreach (var node in nodes)
        {
            if (TryIdentify(folder.DiskOf(node)).WhyNotFor(new DiskOwner(plan.Id, node)) is { } reason)
                warn(
                    $"the disk {folder.DiskOf(node)} {reason}. It is left untouched, and {node} is out of service until it is moved away"
                );
        }
    }

    public static void RefuseMisplaced(StateFolder folder, List<(string Folder, NodeId Owner)> misplaced)
    {
        if (misplaced.Count == 0)
            return;
        var moves = misplaced.Select(one => $"{Relative(one.Folder)} belongs at {Relative(folder.DiskOf(one.Owner))}");
        throw new JobFailedException(
            $"the disks in {folder.Root} are mixed up: {string.Join(", ", moves)}. Nothing was changed. Move them back first"
        );

        string Relative(string path) => Path.GetRelativePath(folder.Root, path);
    }

    // A disk that cannot be read is its node's matter.
    private static DiskIdentity TryIdentify(string disk)
    {
        try
        {
            return DiskIdentity.Of(disk);
        }
        catch (Exception failure) when (NodeDisk.IsIoError(failure))
        {
            return default;
        }
    }
}
