using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace ActorStorage.Emulation.Output;

/// <summary>Writes a file whole or not at all, by writing it under another name first.</summary>
internal static class AtomicFile
{
    public const string Unfinished = ".unfinished";

    /// <param name="durable">The file and its name have reached the device when this returns.</param>
    /// <param name="ownerOnly">For secrets: no other user can open the file at any moment.</param>
    public static void Write(string path, ReadOnlySpan<byte> bytes, bool durable, bool ownerOnly = false)
    {
        var draft = path + Unfinished;
        try
        {
            if (ownerOnly)
                CreateForOwner(draft);
            // Not FileMode.Create: ext4 writes a file that was emptied out to the device as soon as it is closed.
            using (var file = File.OpenHandle(draft, FileMode.OpenOrCreate, FileAccess.Write))
            {
                RandomAccess.Write(file, bytes, 0);
                if (RandomAccess.GetLength(file) > bytes.Length)
                    RandomAccess.SetLength(file, bytes.Length);
                if (durable)
                    RandomAccess.FlushToDisk(file);
            }
            File.Move(draft, path, overwrite: true);
        }
        catch (IOException)
        {
            File.Delete(draft);
            throw;
        }
        if (durable)
            SyncFolder(Path.GetDirectoryName(Path.GetFullPath(path))!);
    }

    /// <summary>For the user's own files. Makes the folder if need be, and leaves any earlier file alone on failure.</summary>
    public static async Task WriteAsync(string path, Func<Stream, Task> write)
    {
        // A pipe or a device, such as /dev/stdout, must be written to and not replaced.
        if (IsDevice(Path.GetFullPath(path)) && File.Exists(path))
        {
            using var device = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
            await write(device);
            return;
        }
        var folder = Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path)) ?? path).FullName;
        // A short name of its own, since the file's may be as long as a name can be.
        var draft = Path.Combine(folder, Path.GetRandomFileName() + Unfinished);
        try
        {
            using (var file = File.Create(draft))
                await write(file);
            File.Move(draft, path, overwrite: true);
        }
        finally
        {
            File.Delete(draft);
        }
    }

    // What lies in /dev/shm is an ordinary file.
    internal static bool IsDevice(string fullPath) =>
        fullPath.StartsWith("/dev/", StringComparison.Ordinal) && !fullPath.StartsWith("/dev/shm/", StringComparison.Ordinal);

    // On Windows a file takes the permissions of its folder.
    private static void CreateForOwner(string path)
    {
        if (OperatingSystem.IsWindows())
            return;
        File.Delete(path);
        const UnixFileMode Owner = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write, UnixCreateMode = Owner };
        File.Open(path, options).Dispose();
    }

    // .NET cannot open a folder, and on Unix a rename is durable only once its folder is synced.
    public static void SyncFolder(string folder)
    {
        if (OperatingSystem.IsWindows())
            return;
        var descriptor = Open(Encoding.UTF8.GetBytes(folder + '\0'), flags: 0);
        if (descriptor < 0)
            throw new IOException($"{folder}: {Marshal.GetLastPInvokeErrorMessage()}");
        using var handle = new SafeFileHandle(descriptor, ownsHandle: true);
        RandomAccess.FlushToDisk(handle);
    }

    [DllImport("libc", EntryPoint = "open", SetLastError = true)]
    private static extern int Open(byte[] path, int flags);
}
