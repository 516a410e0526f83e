using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Scenarios;

namespace ActorStorage.Emulation.Runs;

/// <summary>The folders that a run reads and writes, as full paths. None may harm an original.</summary>
internal sealed class RunFolders
{
    public RunFolders(string? files, string? restore, string state)
    {
        if (files is "" || restore is "" || state is "")
            throw new BadInputException("--files, --restore and --state each need a folder's name");
        Files = files is null ? null : RealPath.Full(files);
        Restore = restore is null ? null : RealPath.Full(restore);
        State = Path.GetFullPath(state);
    }

    public string? Files { get; }

    public string? Restore { get; }

    public string State { get; }

    /// <summary>Lists the input, and checks every path that restoring it will write. Changes nothing.</summary>
    /// <param name="scenarioFile">Is an original too.</param>
    public RunInput ReadInput(Scenario scenario, string? scenarioFile)
    {
        CheckApart();
        var input = Files is null ? RunInput.Samples(scenario) : RunInput.FromFolder(Files, State);
        if (Restore is null)
            return input;
        var originals = OriginalsOf(input, scenarioFile);
        foreach (var name in input.Folders.Prepend(""))
            CheckTarget(Path.Join(Restore, name), FileKind.Folder, originals);
        foreach (var file in input.Files)
            CheckTarget(Path.Join(Restore, file.Name), FileKind.File, originals);
        return input;
    }

    private void CheckApart()
    {
        if (Files is null)
            return;
        if (FileMetadata.AreSameFile(Files, State))
            throw new BadInputException("--state must not be the folder that --files names");
        if (Restore is null)
            return;
        if (FileMetadata.AreSameFile(Files, Restore))
            throw new BadInputException("--restore must not be the folder that --files names");
        if (RealPath.IsWithin(Restore, Files))
            throw BadRestore(Restore, "lies inside the folder that --files names");
        if (RealPath.IsWithin(Files, Restore))
            throw BadRestore(Restore, "holds the folder that --files names");
    }

    /// <returns>Their paths, by identity.</returns>
    private Dictionary<string, string> OriginalsOf(RunInput input, string? scenarioFile)
    {
        var names = input
            .Files.Select(file => file.Name)
            .Concat(input.Folders)
            .Concat(input.Skipped.Select(entry => entry.Name));
        var paths = Files is null ? [] : names.Select(name => Path.Join(Files, name));
        Dictionary<string, string> originals = [];
        foreach (var path in File.Exists(scenarioFile) ? paths.Append(scenarioFile) : paths)
        {
            if (FileMetadata.Of(path).Identity is { } identity)
                originals.TryAdd(identity, path);
        }
        return originals;
    }

    private void CheckTarget(string path, FileKind wanted, Dictionary<string, string> originals)
    {
        var metadata = FileMetadata.Of(path);
        var isLink = RealPath.LinkTarget(path) is not null;
        if (metadata.Identity is not null && originals.TryGetValue(metadata.Identity, out var original))
            throw BadRestore(path, $"is another name for the original {original}");
        if (isLink && Files is not null && RealPath.IsWithin(path, Files))
            throw BadRestore(path, "leads into the folder that --files names");
        // The state folder may not exist yet, and then has only its path.
        if (
            wanted == FileKind.Folder
            && (FileMetadata.AreSameFile(path, State) || RealPath.Of(path) == RealPath.Of(State))
        )
            throw BadRestore(path, "is the state folder");
        if (metadata.Kind is FileKind.LinkLoop or FileKind.Inaccessible)
            throw BadRestore(path, $"cannot be written ({metadata.Error})");
        if (metadata.Kind == FileKind.Missing && isLink && wanted == FileKind.Folder)
            throw BadRestore(path, "is a link to nothing");
        if (metadata.Kind != FileKind.Missing && metadata.Kind != wanted)
            throw BadRestore(path, $"is a {metadata.Kind}, not a {wanted}".ToLowerInvariant());
    }

    private static BadInputException BadRestore(string path, string problem) =>
        new(UserText.Printable($"--restore: {path} {problem}"));
}
