namespace ActorStorage.Emulation.Input;

/// <summary>Follows a path as the operating system does. .NET drops "link/.." without looking at the link.</summary>
internal static class RealPath
{
    // As many as Linux follows before it calls them a loop.
    private const int MostLinks = 40;

    private static readonly char[] Separators = [Path.DirectorySeparatorChar, Path.AltDirectorySeparatorChar];

    /// <summary>The full path with no link in it, unless its links form a loop. It need not exist.</summary>
    public static string Of(string path)
    {
        var links = 0;
        return Follow(Environment.CurrentDirectory, path);

        string Follow(string from, string steps)
        {
            var root = Path.GetPathRoot(steps) ?? "";
            var here = root == "" ? from : Path.GetFullPath(root);
            foreach (var step in steps[root.Length..].Split(Separators, StringSplitOptions.RemoveEmptyEntries))
            {
                var next = Path.GetFullPath(Path.Join(here, step));
                here = LinkTarget(next) is { } target && ++links <= MostLinks ? Follow(here, target) : next;
            }
            return here;
        }
    }

    /// <summary>The full path of what a shell means by this one. Its links are kept unless it has a "..".</summary>
    public static string Full(string path) => path.Split(Separators).Contains("..") ? Of(path) : Path.GetFullPath(path);

    /// <summary>Whether the path is the folder or lies inside it, under whatever names.</summary>
    public static bool IsWithin(string path, string folder)
    {
        if (FileMetadata.Of(folder).Identity is not { } identity)
            return false;
        for (var above = Of(path); above is not null; above = Path.GetDirectoryName(above))
        {
            if (FileMetadata.Of(above).Identity == identity)
                return true;
        }
        return false;
    }

    /// <returns>Null unless the path can be seen to be a symbolic link.</returns>
    public static string? LinkTarget(string path)
    {
        try
        {
            return new FileInfo(path).LinkTarget;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
