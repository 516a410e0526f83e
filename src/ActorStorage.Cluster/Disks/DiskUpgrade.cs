using ActorStorage.Emulation.Output;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Cluster.Disks;

/// <summary>
/// Turns a disk of version 1 into one of version 2, in place. No piece leaves its old place before it is durable in its
/// new one, and the label says that an upgrade is under way, so one that is killed at any step can be run again. The
/// descriptions come afterwards, with the node's first manifest.
/// </summary>
internal sealed class DiskUpgrade(string folder, DiskOwner owner)
{
    private const int PiecesInOneStep = 256;

    public string UnexplainedFolder => Path.Combine(folder, "unexplained");

    /// <summary>Called between any two changes to the disk. A test ends the upgrade there.</summary>
    public Action? Stepped { get; init; }

    /// <param name="isExplained">
    /// Whether a blob is in the catalog. The pieces of any other are set aside, never deleted.
    /// </param>
    /// <returns>How many were set aside.</returns>
    public int Run(Func<long, bool> isExplained)
    {
        var isVersion1 = DiskIdentity.Of(folder).Version == 1;
        if (!isVersion1 && LabelFile.Read(folder) is not { Upgrading: true })
            return 0;
        using var database = DiskDatabase.OpenToWrite(Path.Combine(folder, DiskDatabase.Name), owner);
        Stepped?.Invoke();
        if (isVersion1)
        {
            database.InTransaction(() => database.WriteNodeState(LabelFile.ReadVersion1(folder)));
            Stepped?.Invoke();
            LabelFile.Write(folder, owner, upgrading: true);
            Stepped?.Invoke();
        }

        var pieces = PieceFiles
            .In(folder, prefix: "")
            .OrderBy(one => one.Key.Blob)
            .ToLookup(one => isExplained(one.Key.Blob));
        SetAside(pieces[false].Select(one => one.File));
        var files = new PieceFiles(folder, owner);
        foreach (var step in pieces[true].Chunk(PiecesInOneStep))
            Move(step, database, files);

        // Version 1 never acknowledged a piece that still had its temporary name, so these can go.
        foreach (var draft in Directory.GetFiles(folder, "*.piece" + AtomicFile.Unfinished))
            File.Delete(draft);
        files.Sync();
        FolderSync.Sync(folder);
        LabelFile.Write(folder, owner);
        Stepped?.Invoke();
        return pieces[false].Count();
    }

    private void SetAside(IEnumerable<FileInfo> files)
    {
        foreach (var file in files)
        {
            file.MoveTo(
                Path.Combine(Directory.CreateDirectory(UnexplainedFolder).FullName, file.Name),
                overwrite: true
            );
            Stepped?.Invoke();
        }
    }

    private void Move((PieceKey Key, FileInfo File)[] pieces, DiskDatabase database, PieceFiles files)
    {
        var byIsPacked = pieces.ToLookup(one => one.File.Length <= NodeDisk.LargestPackedPiece);
        database.InTransaction(() =>
        {
            foreach (var (key, file) in byIsPacked[true])
                database.Apply(new DiskRow(key, file.Length, PieceFiles.Read(file.FullName, (int)file.Length)));
        });
        Stepped?.Invoke();
        foreach (var (_, file) in byIsPacked[true])
        {
            file.Delete();
            Stepped?.Invoke();
        }
        foreach (var (key, file) in byIsPacked[false])
        {
            files.Adopt(key, file);
            Stepped?.Invoke();
        }
    }
}
