using System.Text;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Output;
using ActorStorage.S3.Storage;

namespace ActorStorage.Cluster.Salvage;

/// <summary>
/// The folder that salvaged files go to. A name becomes a path only where that path stays inside and is free.
/// </summary>
internal sealed class SalvageTarget
{
    private const int LongestFileName = 255;
    private const int LongestRelativePath = 2048;
    private const string RenamedFolder = "_renamed";

    private readonly string _root;
    private int _renamed;

    /// <exception cref="BadInputException">There is something in the folder that could be overwritten.</exception>
    public SalvageTarget(string folder)
    {
        if (
            folder is ""
            || File.Exists(folder)
            || (Directory.Exists(folder) && Directory.EnumerateFileSystemEntries(folder).Any())
        )
            throw new BadInputException($"--out must be a new or empty folder, and {UserText.Quote(folder)} is not");
        _root = Path.GetFullPath(folder);
    }

    /// <summary>
    /// For an empty file that stands for a bucket, a folder or an upload, and is no file of the user's.
    /// </summary>
    /// <returns>Whether it is one.</returns>
    public bool TryKeepAsFolder(string name)
    {
        var folder = name.EndsWith('/') ? name[..^1] : CatalogNames.ObjectsOfMarker(name)?.TrimEnd('/');
        if (folder is not null && CanBeFolder(folder))
        {
            Directory.CreateDirectory(Path.Combine(_root, folder));
            return true;
        }
        return CatalogNames.IsMarker(name);
    }

    /// <summary>The file appears only once it is whole.</summary>
    /// <returns>The path inside the folder, if it is not the name.</returns>
    public string? Write(string name, Action<Stream> write)
    {
        var isFree = IsPlainPath(name) && !HasFileAsParent(name) && !Path.Exists(Path.Combine(_root, name));
        var relative = isFree ? name : $"{RenamedFolder}/{++_renamed}";
        AtomicFile
            .WriteAsync(Path.Combine(_root, relative), stream =>
            {
                write(stream);
                return Task.CompletedTask;
            })
            .GetAwaiter()
            .GetResult();
        return isFree ? null : relative;
    }

    private static bool IsPlainPath(string name)
    {
        var segments = name.Split('/');
        return Encoding.UTF8.GetByteCount(name) <= LongestRelativePath
            && !segments[0].Equals(RenamedFolder, StringComparison.OrdinalIgnoreCase)
            && Array.TrueForAll(segments, IsPlainFileName);
    }

    private static bool IsPlainFileName(string name) =>
        name is not ("" or "." or "..")
        && Encoding.UTF8.GetByteCount(name) <= LongestFileName
        && name.IndexOfAny(Path.GetInvalidFileNameChars()) < 0;

    private bool CanBeFolder(string name) =>
        IsPlainPath(name) && !HasFileAsParent(name) && !File.Exists(Path.Combine(_root, name));

    // S3 allows both "a" and "a/b".
    private bool HasFileAsParent(string name) =>
        Enumerable.Range(0, name.Length).Any(at => name[at] == '/' && File.Exists(Path.Combine(_root, name[..at])));
}
