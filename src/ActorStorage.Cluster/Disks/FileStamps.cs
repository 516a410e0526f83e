namespace ActorStorage.Cluster.Disks;

/// <summary>The length and write time of a disk's database and of its log; zeros for a missing file.</summary>
internal readonly record struct FileStamps((long, DateTime) Database, (long, DateTime) Log)
{
    public static FileStamps Of(string folder) =>
        new(Stamp(folder, DiskDatabase.Name), Stamp(folder, DiskDatabase.LogName));

    public static (long, DateTime) Stamp(string folder, string name) =>
        new FileInfo(Path.Combine(folder, name)) is { Exists: true } file
            ? (file.Length, file.LastWriteTimeUtc)
            : default;
}
