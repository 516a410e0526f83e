using ActorStorage.Emulation.Input;

namespace ActorStorage.Emulation.Output;

/// <summary>
/// Writes a file whole or not at all: the bytes go to a draft, which <see cref="Commit"/> renames. Disposing of it
/// without that leaves all as it was.
/// </summary>
internal sealed class AtomicFile : IDisposable
{
    /// <summary>The end of every draft's name.</summary>
    public const string Unfinished = ".unfinished";

    private const int BufferBytes = 128 * 1024;

    private readonly string _target;
    private readonly FileStream _file;
    private readonly List<string> _newFolders = [];

    // Null when the target is a device, which a rename would destroy.
    private readonly string? _draft;
    private bool _isCommitted;

    private AtomicFile(string target, string? draft, UnixFileMode? mode = null, bool makeFolder = false)
    {
        _target = target;
        _draft = draft;
        if (makeFolder)
            CreateFolder(Path.GetDirectoryName(target)!);
        var options = new FileStreamOptions
        {
            Mode = draft is null ? FileMode.Open : FileMode.CreateNew,
            Access = FileAccess.Write,
            Share = FileShare.ReadWrite,
            BufferSize = 0,
        };
        if (mode is not null && !OperatingSystem.IsWindows())
            options.UnixCreateMode = mode;
        _file = new FileStream(draft ?? target, options);
        Stream = new BufferedStream(_file, BufferBytes);
    }

    public Stream Stream { get; }

    /// <summary>For the product's own files. The draft has a fixed name, so crashes do not pile drafts up.</summary>
    /// <param name="durable">The file and its name have reached the device when this returns.</param>
    /// <param name="ownerOnly">For secrets: no other user can open the file at any moment.</param>
    public static void Write(string path, ReadOnlySpan<byte> bytes, bool durable, bool ownerOnly = false)
    {
        var draft = path + Unfinished;
        File.Delete(draft);
        using var file = new AtomicFile(path, draft, ownerOnly ? UnixFileMode.UserRead | UnixFileMode.UserWrite : null);
        file._file.Write(bytes);
        file.Finish(sync: durable);
        if (durable)
            FolderSync.Sync(Path.GetDirectoryName(Path.GetFullPath(path))!);
    }

    /// <summary>For a user's file that may as well be a pipe. A link at the path is replaced, not followed.</summary>
    public static async Task WriteAsync(string path, Func<Stream, Task> write)
    {
        var target = Path.GetFullPath(path);
        using var file =
            IsDevice(target) && File.Exists(target) ? new AtomicFile(target, draft: null) : Drafted(target);
        await write(file.Stream);
        file.Finish(sync: false);
    }

    /// <summary>
    /// For a user's file that is checked only after it has been written, so a pipe is refused. Links are followed, and
    /// a file that is replaced keeps its permissions.
    /// </summary>
    public static AtomicFile Create(string path)
    {
        if (Directory.Exists(path) || Path.EndsInDirectorySeparator(path))
            throw new BadInputException($"{path} is a folder; the output needs a file name");

        // Standard output may be redirected to a file, which must not be replaced.
        var kind = FileMetadata.Of(path).Kind;
        if (path == "/dev/stdout" || kind is FileKind.Pipe or FileKind.Socket)
            throw NotAFile(path);

        var target = RealPath.Of(Path.GetFullPath(path));
        var file =
            kind == FileKind.Device || (IsDevice(target) && File.Exists(target))
                ? new AtomicFile(target, draft: null)
                : Drafted(target);
        if (!file._file.CanSeek)
        {
            file.Dispose();
            throw NotAFile(path);
        }
        if (file._draft is not null && File.Exists(target) && !OperatingSystem.IsWindows())
            File.SetUnixFileMode(file._file.SafeFileHandle, File.GetUnixFileMode(target));
        return file;
    }

    // A power cut must not swap good old bytes for new ones that never reached the disk.
    public void Commit() => Finish(sync: _draft is not null && File.Exists(_target));

    // The buffer is dropped, not flushed: on a full disk a flush would fail again and stop the clean-up.
    public void Dispose()
    {
        if (_isCommitted)
            return;
        _file.Dispose();
        if (File.Exists(_draft))
            File.Delete(_draft);
        foreach (var folder in _newFolders.TakeWhile(folder => !Directory.EnumerateFileSystemEntries(folder).Any()))
            Directory.Delete(folder);
    }

    // What lies in /dev/shm is an ordinary file.
    internal static bool IsDevice(string fullPath) =>
        fullPath.StartsWith("/dev/", StringComparison.Ordinal)
        && !fullPath.StartsWith("/dev/shm/", StringComparison.Ordinal);

    // The draft has a short name of its own, since the file's may be as long as a name can be.
    private static AtomicFile Drafted(string target) =>
        new(target, Path.Combine(Path.GetDirectoryName(target)!, $".{Guid.NewGuid():N}{Unfinished}"), makeFolder: true);

    private static BadInputException NotAFile(string path) =>
        new($"{path} is not a file: the output must be one that can be taken back if a check fails");

    private void Finish(bool sync)
    {
        Stream.Flush();
        _file.Flush(flushToDisk: sync);
        _file.Dispose();
        if (_draft is not null)
            File.Move(_draft, _target, overwrite: true);
        _isCommitted = true;
    }

    private void CreateFolder(string folder)
    {
        for (var above = folder; above is not null && !Directory.Exists(above); above = Path.GetDirectoryName(above))
        {
            if (File.Exists(above))
                throw new BadInputException($"{above} is a file, not a folder");
            _newFolders.Add(above);
        }
        Directory.CreateDirectory(folder);
    }
}
