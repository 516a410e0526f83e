using ActorStorage.Emulation.Input;

namespace ActorStorage.Imports.Tables;

/// <summary>Where a table's bytes come from: a file, a pipe or an entry of a zip.</summary>
/// <param name="Name">For messages.</param>
/// <param name="Length">Null for a pipe, which can be opened only once.</param>
internal sealed record TableSource(string Name, long? Length, Func<Stream> Open)
{
    public static TableSource OfFile(string path)
    {
        var name = UserText.Printable(path);
        if (path == "")
            throw new BadInputException("a file's name is empty");
        var metadata = FileMetadata.Of(path);
        return metadata.Kind switch
        {
            FileKind.Folder => throw new BadInputException($"{name} is a folder, not a file"),
            FileKind.Missing => throw new BadInputException($"{name}: no such file"),
            FileKind.LinkLoop => throw new BadInputException($"{name}: {metadata.Error}"),
            FileKind.File => new TableSource(name, metadata.Length, () => File.OpenRead(path)),
            _ => new TableSource(name, Length: null, () => File.OpenRead(path)),
        };
    }
}
