using ActorStorage.Emulation.Input;

namespace ActorStorage.Cli.Codec;

/// <summary>An output that appears only when it is complete. Without <see cref="Commit"/>, all stays as it was.</summary>
internal sealed class PendingFile : IDisposable
{
    private const int BufferSize = 128 * 1024;

    private readonly string _target;
    private readonly string? _temporary;
    private readonly FileStream _file;
    private readonly List<string> _newFolders = [];
    private bool _committed;

    public PendingFile(string path)
    {
        if (Directory.Exists(path) || Path.EndsInDirectorySeparator(path))
            throw new BadInputException($"{path} is a folder; the output needs a file name");
        // Standard output may be redirected to a file, which must be neither replaced nor cut back.
        if (path == "/dev/stdout")
            throw NotAFile(path);
        _target = FileLinks.Resolve(path);
        if (FileLinks.LooksEmpty(path))
        {
            // It may be a device such as /dev/null, which a rename would destroy; and an empty file has nothing to lose.
            _file = OpenInPlace(path);
        }
        else
        {
            var folder = Path.GetDirectoryName(_target)!;
            CreateFolder(folder);
            _temporary = Path.Combine(folder, $".{Guid.NewGuid():N}.partial");
            _file = new FileStream(_temporary, FileMode.CreateNew, FileAccess.Write, FileShare.None, bufferSize: 0);
            if (File.Exists(_target) && !OperatingSystem.IsWindows())
                File.SetUnixFileMode(_file.SafeFileHandle, File.GetUnixFileMode(_target));
        }
        Stream = new BufferedStream(_file, BufferSize);
    }

    public Stream Stream { get; }

    public void Commit()
    {
        Stream.Flush();
        // A power cut must not swap good old bytes for new ones that never reached the disk.
        _file.Flush(flushToDisk: _temporary is not null && File.Exists(_target));
        _file.Dispose();
        if (_temporary is not null)
            File.Move(_temporary, _target, overwrite: true);
        _committed = true;
    }

    // The buffer is dropped, not flushed: on a full disk a flush would fail again and stop the clean-up.
    public void Dispose()
    {
        if (_committed)
            return;
        if (_temporary is null && _file.Length > 0)
            _file.SetLength(0);
        _file.Dispose();
        if (_temporary is not null)
            File.Delete(_temporary);
        foreach (var folder in _newFolders.TakeWhile(folder => !Directory.EnumerateFileSystemEntries(folder).Any()))
            Directory.Delete(folder);
    }

    private static FileStream OpenInPlace(string path)
    {
        var file = new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite, bufferSize: 0);
        if (file.CanSeek)
            return file;
        file.Dispose();
        throw NotAFile(path);
    }

    private static BadInputException NotAFile(string path) =>
        new($"{path} is not a file: the output must be one that can be taken back if a check fails");

    private void CreateFolder(string folder)
    {
        for (var above = folder; above is not null && !Directory.Exists(above); above = Path.GetDirectoryName(above))
            _newFolders.Add(File.Exists(above) ? throw new BadInputException($"{above} is a file, not a folder") : above);
        Directory.CreateDirectory(folder);
    }
}
