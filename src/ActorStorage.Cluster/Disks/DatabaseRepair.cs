using ActorStorage.Protocol.Storage;
using Microsoft.Data.Sqlite;
using Serilog;

namespace ActorStorage.Cluster.Disks;

/// <summary>
/// Copies what can still be read of a damaged database into a new one. The damaged file is kept beside it.
/// </summary>
internal static class DatabaseRepair
{
    private const int RowsInOneTransaction = 256;

    public static void Run(string folder, DiskOwner owner)
    {
        var path = Path.Combine(folder, DiskDatabase.Name);
        var draft = path + ".repaired";
        File.Delete(draft + "-wal");
        File.Delete(draft);
        using (var repaired = DiskDatabase.OpenToWrite(draft, owner))
            CopyReadableRows(path, repaired);

        var kept = $"{path}.damaged-{DateTime.UtcNow:yyyyMMdd-HHmmss-fff}";
        if (File.Exists(path + "-wal"))
            File.Move(path + "-wal", kept + "-wal");
        File.Replace(draft, path, kept);
        Log.Warning(
            "{Path} is damaged: what could be read is copied to a new one, and it is kept as {Kept}",
            path,
            kept
        );
    }

    // The node's own state is not copied, so the node starts as new and the supernode gives it its role again.
    private static void CopyReadableRows(string path, DiskDatabase target)
    {
        try
        {
            using var damaged = DiskDatabase.OpenToRead(path);
            foreach (var rows in damaged.Rows(withBytes: true).Chunk(RowsInOneTransaction))
                target.InTransaction(() => Array.ForEach(rows, one => target.Apply(one.Row)));
        }
        catch (SqliteException damage) when (DiskDatabase.IsDamage(damage))
        {
            // Not even its header can be read.
        }
    }
}
