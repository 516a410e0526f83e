using ActorStorage.Emulation.Input;
using ActorStorage.Protocol;

namespace ActorStorage.Emulation.Runs;

/// <summary>Sorts all that lies in a folder into files, folders and things that cannot be stored.</summary>
internal sealed class FolderScan
{
    // What .NET puts in a name for each byte that is not UTF-8.
    private const char Replacement = '\uFFFD';

    private readonly List<InputFile> _files = [];
    private readonly List<string> _folders = [];
    private readonly List<SkippedEntry> _skipped = [];
    private readonly HashSet<string> _ownFolders;

    private FolderScan(IEnumerable<string> ownFolders) =>
        _ownFolders = [.. ownFolders.Select(path => FileMetadata.Of(path).Identity).OfType<string>()];

    /// <param name="ownFolders">Where the run itself writes. They are left out if they lie inside.</param>
    public static RunInput Read(string folder, IEnumerable<string> ownFolders)
    {
        var metadata = FileMetadata.Of(folder);
        if (metadata.Kind != FileKind.Folder)
        {
            var problem =
                metadata.Kind == FileKind.Missing ? "no such folder" : metadata.Error ?? "is a file, not a folder";
            throw new BadInputException($"{UserText.Printable(folder)}: {problem}");
        }
        var scan = new FolderScan(ownFolders);
        string[] paths = [];
        if (ErrorOf(() => paths = Directory.GetFileSystemEntries(folder)) is { } error)
            throw new BadInputException($"{UserText.Printable(folder)} cannot be read: {error}");
        scan.AddAll(paths, prefix: "");
        return new RunInput(scan._files, scan._folders, scan._skipped);
    }

    private void AddAll(string[] paths, string prefix)
    {
        string? previous = null;
        foreach (var path in paths.Order(StringComparer.Ordinal))
        {
            var name = prefix + Path.GetFileName(path);
            // A garbled name leads nowhere, or to a neighbour whose name really is spelled so.
            if (path == previous || (Path.GetFileName(path).Contains(Replacement) && IsAbsent(path)))
                Skip(name, SkipCause.NameNotUtf8, "its name is not UTF-8");
            else
                Add(path, name);
            previous = path;
        }
    }

    private void Add(string path, string name)
    {
        var metadata = FileMetadata.Of(path);
        var isLink = RealPath.LinkTarget(path) is not null;
        var itIs = isLink ? "it is a link to" : "it is";
        switch (metadata.Kind)
        {
            case FileKind.File:
                AddFile(path, name, metadata.Length);
                break;
            case FileKind.Folder when isLink:
                Skip(name, SkipCause.LinkToFolder, "it is a link to a folder");
                break;
            case FileKind.Folder when _ownFolders.Contains(Assertion.NotNull(metadata.Identity)):
                Skip(name, SkipCause.OwnFolder, "it is a folder that the run itself writes to");
                break;
            case FileKind.Folder:
                AddFolder(path, name);
                break;
            case FileKind.Pipe:
                Skip(name, SkipCause.Pipe, $"{itIs} a named pipe");
                break;
            case FileKind.Socket:
                Skip(name, SkipCause.Socket, $"{itIs} a socket");
                break;
            case FileKind.Device:
                Skip(name, SkipCause.Device, $"{itIs} a device");
                break;
            case FileKind.LinkLoop:
                Skip(name, SkipCause.LinkLoop, "it is a link that leads round in a loop");
                break;
            case FileKind.Missing when isLink:
                Skip(name, SkipCause.DanglingLink, "it is a link to nothing");
                break;
            default:
                Skip(name, SkipCause.Unreadable, $"it cannot be reached ({metadata.Error})");
                break;
        }
    }

    private void AddFile(string path, string name, long length)
    {
        if (ErrorOf(() => Open().Dispose()) is { } error)
            Skip(name, SkipCause.Unreadable, $"the file cannot be read ({error})");
        else
            _files.Add(new InputFile(name, length, Open));

        // Where pipes cannot be told from empty files, neither is opened.
        Stream Open() => length == 0 && !OperatingSystem.IsLinux() ? Stream.Null : File.OpenRead(path);
    }

    private void AddFolder(string path, string name)
    {
        string[] paths = [];
        if (ErrorOf(() => paths = Directory.GetFileSystemEntries(path)) is { } error)
        {
            Skip(name, SkipCause.Unreadable, $"the folder cannot be read ({error})");
            return;
        }
        _folders.Add(name);
        AddAll(paths, name + "/");
    }

    private void Skip(string name, SkipCause cause, string reason) =>
        _skipped.Add(new SkippedEntry(name, cause, reason));

    private static bool IsAbsent(string path) =>
        FileMetadata.Of(path).Kind == FileKind.Missing && RealPath.LinkTarget(path) is null;

    private static string? ErrorOf(Action read)
    {
        try
        {
            read();
            return null;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return failure.GetBaseException().Message;
        }
    }
}
