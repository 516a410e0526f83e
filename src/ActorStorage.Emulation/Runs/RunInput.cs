using ActorStorage.Emulation.Clients;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Protocol;

namespace ActorStorage.Emulation.Runs;

/// <param name="Name">The path inside the user's folder, with forward slashes.</param>
internal sealed record InputFile(string Name, long Length, Func<Stream> Open);

/// <summary>The files that a run stores, in an order that does not depend on the file system.</summary>
/// <param name="Folders">Kept so that empty ones are restored too.</param>
/// <param name="Skipped">Links to folders, which could lead in circles, and links to nothing.</param>
internal sealed record RunInput(IReadOnlyList<InputFile> Files, IReadOnlyList<string> Folders, IReadOnlyList<string> Skipped)
{
    private const int LargestSample = 200_000;

    public long Bytes => Files.Sum(file => file.Length);

    public static RunInput Samples(Scenario scenario) => new(
        [.. Enumerable.Range(1, scenario.SampleFiles).Select(number =>
        {
            var bits = SeededRandom.Mix((ulong)number);
            var length = (long)(bits % LargestSample);
            return new InputFile($"samples/{number}", length, () => new GeneratedBytes(length, bits));
        })], [], []);

    /// <param name="ownFolders">Where the run itself writes. They are passed over if they lie inside.</param>
    public static RunInput FromFolder(string folder, params IEnumerable<string> ownFolders)
    {
        if (!Directory.Exists(folder))
            throw new BadInputException(
                $"{Spelling.Printable(folder)}: {(File.Exists(folder) ? "is a file, not a folder" : "no such folder")}");
        var own = ownFolders.Select(path => Path.TrimEndingDirectorySeparator(Path.GetFullPath(path))).ToHashSet();
        var (files, folders, skipped) = (new List<InputFile>(), new List<string>(), new List<string>());
        Visit(new DirectoryInfo(folder), "");
        return new RunInput(files, folders, skipped);

        void Visit(DirectoryInfo parent, string prefix)
        {
            var entries = parent.GetFileSystemInfos().Where(entry => !own.Contains(entry.FullName));
            foreach (var entry in entries.OrderBy(entry => entry.Name, StringComparer.Ordinal))
            {
                var name = prefix + entry.Name;
                if (entry is DirectoryInfo { LinkTarget: null } inner)
                {
                    folders.Add(name);
                    Visit(inner, name + "/");
                }
                else if (FileBehind(entry) is { } file)
                {
                    // A pipe or a device has no length, and opening it could wait for ever.
                    files.Add(new InputFile(name, file.Length, () => file.Length == 0 ? Stream.Null : file.OpenRead()));
                }
                else
                {
                    skipped.Add(name);
                }
            }
        }
    }

    private static FileInfo? FileBehind(FileSystemInfo entry)
    {
        try
        {
            var target = entry.LinkTarget is null ? entry : entry.ResolveLinkTarget(returnFinalTarget: true);
            return target is FileInfo { Exists: true } file ? file : null;
        }
        catch (IOException)
        {
            return null;
        }
    }
}
