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
            throw new JobFailedException($"the disk {disk} {identity.WhyUnusableBy(default)}");

        // A disk is misplaced if it is in another node's folder, or if its own node's folder is missing. A copy under
        // any other name is ignored.
        var nodes = Enumerable.Range(1, plan.Nodes).Select(number => new NodeId(number)).ToList();
        var nodeFolders = nodes.Select(folder.DiskOf).ToHashSet();
        var misplaced = new List<(string Folder, NodeId Owner)>();
        foreach (var (disk, identity) in disks)
        {
            if (identity.Owner is not { } owner || owner.Cluster != plan.Id)
                continue;
            var ownFolder = folder.DiskOf(owner.Node);
            if (disk != ownFolder && (nodeFolders.Contains(disk) || !Directory.Exists(ownFolder)))
                misplaced.Add((disk, owner.Node));
        }

        RefuseMisplaced(folder, misplaced);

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
            if (TryIdentify(folder.DiskOf(node)).WhyUnusableBy(new DiskOwner(plan.Id, node)) is { } reason)
                warn(
                    $"the disk {folder.DiskOf(node)} {reason}. It is left untouched, "
                        + $"and {node} is out of service until it is moved away"
                );
        }
    }

    public static void RefuseMisplaced(StateFolder folder, List<(string Folder, NodeId Owner)> misplaced)
    {
        if (misplaced.Count == 0)
            return;
        var moves = misplaced.Select(one => $"{Relative(one.Folder)} belongs at {Relative(folder.DiskOf(one.Owner))}");
        throw new JobFailedException(
            $"the disks in {folder.Root} are mixed up: {string.Join(", ", moves)}. "
                + "Nothing was changed. Move them back first"
        );

        string Relative(string path) => Path.GetRelativePath(folder.Root, path);
    }

    // An unreadable disk does not stop the cluster: its node reports it on starting.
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
