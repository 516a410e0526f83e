using ActorStorage.Emulation.Input;

namespace ActorStorage.Cluster.Folders;

/// <summary>
/// An exclusive lock on a file. The operating system frees it when its process ends, however it ends, so a held lock
/// proves that the process lives.
/// </summary>
internal static class FileLock
{
    public static FileStream? TryTake(string path)
    {
        try
        {
            return new FileStream(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, bufferSize: 0);
        }
        catch (IOException held) when (IsConflict(held))
        {
            return null;
        }
    }

    public static async Task<FileStream> TakeAsync(string path, TimeSpan patience, CancellationToken cancellation)
    {
        FileStream? taken = null;
        await Waiting.UntilAsync(() => (taken = TryTake(path)) is not null, patience, cancellation);
        return taken ?? throw new JobFailedException($"{path} is held by another process");
    }

    public static bool IsHeld(string path)
    {
        try
        {
            File.OpenHandle(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete).Dispose();
            return false;
        }
        catch (IOException failure)
        {
            return IsConflict(failure);
        }
    }

    // EWOULDBLOCK on Linux and on macOS, and a sharing violation on Windows.
    private static bool IsConflict(IOException failure) => failure.HResult is 11 or 35 or unchecked((int)0x80070020);
}
