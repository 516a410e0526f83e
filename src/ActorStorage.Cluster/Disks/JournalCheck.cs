using ActorStorage.Cluster.Folders;
using ActorStorage.Emulation.Input;
using ActorStorage.Journal;
using ActorStorage.Journal.Databases;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Cluster.Disks;

/// <summary>
/// Checks that the journal has every entry that the disks have seen. With an older journal, the nodes would delete
/// every newer piece as an orphan.
/// </summary>
internal static class JournalCheck
{
    /// <returns>The cluster's run; null for a cluster that has never started.</returns>
    /// <exception cref="JobFailedException">The disks are ahead.</exception>
    public static RecordedRun? RunOf(StateFolder folder, string cluster, JournalDatabase journal)
    {
        var run = RecordedRun.Find(journal, cluster);

        // No disk is made before the run's first entry is durable.
        if (run is null && folder.HasDisks)
            throw DisksAreAhead(folder, $"the journal {journal.Name} has no run {cluster}");
        if (run is null)
            return null;
        foreach (var (place, mark) in MarksIn(folder, cluster).Where(one => !one.Mark.IsIn(journal, cluster)))
        {
            var instead = mark.Sequence > run.Count ? $"ends at entry {run.Count}" : "has another in its place";
            throw DisksAreAhead(
                folder,
                $"{Path.GetRelativePath(folder.Root, place)} has seen entry {mark.Sequence}, and the journal "
                    + $"{journal.Name} {instead}"
            );
        }
        return run;
    }

    /// <summary>For one of the cluster's own disks, on which no node is running.</summary>
    /// <returns>
    /// The end of a sentence that begins "the disk"; null if the journal has all that the disk has seen.
    /// </returns>
    public static string? WhyAhead(string disk, string cluster, JournalDatabase journal)
    {
        if (MarkOf(disk, cluster) is { Sequence: > 0 } mark)
            return mark.IsIn(journal, cluster) ? null : $"has seen an entry {mark.Sequence} that the journal lacks";

        // Without a mark, the last order that the node obeyed still tells which supernode it has known.
        var obeyed = LastEpochOn(disk);
        var known = obeyed == 0 ? 0 : RecordedRun.Find(journal, cluster)?.Restore().State.Epoch ?? 0;
        return obeyed > known ? $"has obeyed supernode {obeyed}, and the journal knows {known}" : null;
    }

    /// <summary>The journal marks of the disks, the highest first, and then the mark of the state folder.</summary>
    public static List<(string Place, JournalMark Mark)> MarksIn(StateFolder folder, string cluster) =>
        [
            .. folder
                .DiskFolders()
                .Select(disk => (Place: disk, Mark: MarkOf(disk, cluster)))
                .OrderByDescending(one => one.Mark.Sequence),
            (Path.Combine(folder.ClusterFolder, MarkFile.Name), MarkOf(folder.ClusterFolder, cluster)),
        ];

    public static JobFailedException DisksAreAhead(StateFolder folder, string evidence) =>
        new(
            $"the disks are ahead of the journal: {evidence}. Nothing was changed. "
                + "Put the newer journal back, with its -wal file if it has one; "
                + "or restore the whole state folder from one backup; "
                + "or, if only that disk is from another copy of the cluster, move it away; "
                + "or copy the files out, for a new cluster, with: "
                + $"actorstorage salvage --state {folder.Root} --out DIR"
        );

    private static int LastEpochOn(string disk)
    {
        try
        {
            var path = Path.Combine(disk, DiskDatabase.Name);
            using var database = File.Exists(path) ? DiskDatabase.OpenToRead(path) : null;
            return Serials.EpochOf(database?.ReadNodeState()?.Serial ?? 0);
        }
        catch (Exception failure) when (NodeDisk.IsIoError(failure))
        {
            return 0;
        }
    }

    /// <summary>
    /// The folder's journal mark. An unreadable disk counts as having none, and its node reports the error.
    /// </summary>
    public static JournalMark MarkOf(string folder, string cluster)
    {
        try
        {
            return MarkFile.Read(folder, cluster);
        }
        catch (Exception failure) when (NodeDisk.IsIoError(failure))
        {
            return default;
        }
    }
}
