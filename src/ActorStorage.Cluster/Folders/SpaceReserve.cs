using Microsoft.Data.Sqlite;

namespace ActorStorage.Cluster.Folders;

/// <summary>
/// A file that holds a little of the file system back. Deleting has to be written down before it frees anything, so
/// when the file system is full the reserve is given up for that. No piece is stored until it has been taken again.
/// </summary>
internal sealed class SpaceReserve(string path)
{
    public const long ScarceBytes = 16 << 20;

    private const long ReservedBytes = 2 << 20;

    // What a piece leaves free, for the rows and journal entries that come with it.
    private const long Headroom = 128 << 10;

    private string Folder => Path.GetDirectoryName(path)!;

    /// <summary>
    /// Whether space is so low that write-ahead logs must be kept short, or a checkpoint might not fit.
    /// </summary>
    public static bool IsScarceIn(string folder) => FreeIn(folder) < ScarceBytes;

    public static bool IsOutOfSpace(Exception failure) =>
        failure switch
        {
            SqliteException { SqliteErrorCode: SQLitePCL.raw.SQLITE_FULL } => true,
            // ENOSPC, EDQUOT on Linux and on macOS, and the two codes of Windows.
            IOException { HResult: 28 or 122 or 69 or unchecked((int)0x80070070) or unchecked((int)0x80070027) } =>
                true,
            AggregateException several => several.InnerExceptions.Any(IsOutOfSpace),
            _ => failure.InnerException is { } cause && IsOutOfSpace(cause),
        };

    public bool IsScarce => IsScarceIn(Folder);

    public bool IsFull => FreeIn(Folder) < Headroom;

    /// <summary>The bytes that pieces may use; 0 while the reserve cannot be taken.</summary>
    public long FreeForPieces(string folder) => File.Exists(path) || TryTake() ? FreeIn(folder) - Headroom : 0;

    public void Release()
    {
        if (File.Exists(path))
            File.Delete(path);
    }

    public void ReleaseIfFull()
    {
        if (Directory.Exists(Folder) && IsFull)
            Release();
    }

    /// <summary>
    /// Does a small write that the cluster cannot do without, and gives up the reserve for it if there is no room.
    /// </summary>
    public void WriteEssential(Action write)
    {
        try
        {
            write();
        }
        catch (IOException full) when (IsOutOfSpace(full))
        {
            Release();
            write();
        }
    }

    private static long FreeIn(string folder) => new DriveInfo(folder).AvailableFreeSpace;

    private bool TryTake()
    {
        if (FreeIn(Folder) < ReservedBytes + Headroom)
            return false;
        try
        {
            using var file = File.OpenHandle(
                path,
                FileMode.CreateNew,
                FileAccess.Write,
                preallocationSize: ReservedBytes
            );
            RandomAccess.SetLength(file, ReservedBytes);
            return true;
        }
        catch (IOException)
        {
            // Another node may have been quicker.
            return File.Exists(path);
        }
    }
}
