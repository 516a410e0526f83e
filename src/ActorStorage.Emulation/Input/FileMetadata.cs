using System.Runtime.InteropServices;
using System.Text;

namespace ActorStorage.Emulation.Input;

/// <summary>What a path leads to once its links are followed, or why it leads nowhere.</summary>
internal enum FileKind
{
    File,
    Folder,
    Pipe,
    Socket,
    Device,
    Missing,
    LinkLoop,
    Inaccessible,
}

/// <summary>The kind and identity of a file, found without opening it: a pipe could block for ever.</summary>
/// <param name="Identity">The same for every name of one file, hard links too. Null where there is no file.</param>
/// <param name="Error">The system's words, where there is no file.</param>
internal readonly record struct FileMetadata(FileKind Kind, string? Identity, long Length = 0, string? Error = null)
{
    // From Linux's fcntl.h, stat.h and errno.h.
    private const int CurrentFolder = -100;
    private const uint BasicFields = 0x7FF;
    private const int TypeMask = 0xF000,
        FileType = 0x8000,
        FolderType = 0x4000,
        PipeType = 0x1000,
        SocketType = 0xC000;
    private const int NoEntry = 2,
        NotAFolder = 20,
        TooManyLinks = 40;

    public static FileMetadata Of(string path) =>
        OperatingSystem.IsLinux() ? FromKernel(Path.GetFullPath(path)) : FromRuntime(path);

    public static bool AreSameFile(string one, string other) =>
        Of(one).Identity is { } identity && identity == Of(other).Identity;

    private static FileMetadata FromKernel(string path)
    {
        if (Statx(CurrentFolder, Encoding.UTF8.GetBytes(path + '\0'), flags: 0, BasicFields, out var status) != 0)
        {
            var error = Marshal.GetLastPInvokeError();
            var failure = error switch
            {
                NoEntry or NotAFolder => FileKind.Missing,
                TooManyLinks => FileKind.LinkLoop,
                _ => FileKind.Inaccessible,
            };
            return new FileMetadata(failure, null, Error: Marshal.GetPInvokeErrorMessage(error));
        }
        var kind = (status.Mode & TypeMask) switch
        {
            FileType => FileKind.File,
            FolderType => FileKind.Folder,
            PipeType => FileKind.Pipe,
            SocketType => FileKind.Socket,
            _ => FileKind.Device,
        };
        return new FileMetadata(kind, $"{status.Device}:{status.Inode}", status.Size);
    }

    // .NET shows neither inodes nor special files, so here a pipe passes for an empty file and hard links go unseen.
    private static FileMetadata FromRuntime(string path)
    {
        var real = RealPath.Of(Path.GetFullPath(path));
        var identity = real.ToUpperInvariant();
        return new FileInfo(real) switch
        {
            { LinkTarget: not null } => new FileMetadata(FileKind.LinkLoop, null, Error: "Too many links"),
            { Exists: true } file => new FileMetadata(FileKind.File, identity, file.Length),
            _ when Directory.Exists(real) => new FileMetadata(FileKind.Folder, identity),
            _ => new FileMetadata(FileKind.Missing, null, Error: "No such file or directory"),
        };
    }

    [DllImport("libc", EntryPoint = "statx", SetLastError = true)]
    private static extern int Statx(int folder, byte[] path, int flags, uint fields, out StatxBuffer status);

    // Unlike struct stat, it has one layout on every processor.
    [StructLayout(LayoutKind.Explicit, Size = 256)]
    private struct StatxBuffer
    {
        [FieldOffset(28)]
        public ushort Mode;

        [FieldOffset(32)]
        public ulong Inode;

        [FieldOffset(40)]
        public long Size;

        [FieldOffset(136)]
        public ulong Device;
    }
}
