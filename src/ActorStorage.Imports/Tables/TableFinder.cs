using System.IO.Compression;
using ActorStorage.Emulation.Input;

namespace ActorStorage.Imports.Tables;

/// <summary>Finds the tables in files, folders and zips, in the order of their names.</summary>
internal sealed class TableFinder(Action<string> warn)
{
    private static readonly string[] TableEndings = [".csv", ".tsv"];

    private readonly HashSet<string> _identities = [];
    private readonly RowCounter _foreign = new(),
        _empty = new(),
        _repeated = new();

    /// <summary>Each source can be opened only until the next one is asked for.</summary>
    public IEnumerable<TableSource> In(IEnumerable<string> paths)
    {
        foreach (var path in paths)
        {
            var before = _repeated.Count;
            var found = false;
            foreach (var source in Directory.Exists(path) ? InFolder(path) : InFile(path))
            {
                found = true;
                yield return source;
            }
            if (!found && _repeated.Count == before)
                throw new BadInputException($"{UserText.Printable(path)} holds no table in a .csv or .tsv file");
        }
        _foreign.Report(warn, "files left out because they are not .csv or .tsv files");
        _empty.Report(warn, "files left out because they are empty");
        _repeated.Report(warn, "files or folders that were reached twice, and are read once");
    }

    private IEnumerable<TableSource> InFolder(string folder) =>
        !IsNew(folder)
            ? []
            : Directory
                .GetFileSystemEntries(folder)
                .Order(StringComparer.Ordinal)
                .Where(path => !IsHidden(Path.GetFileName(path)))
                .SelectMany(InEntryOfFolder);

    private IEnumerable<TableSource> InEntryOfFolder(string path)
    {
        var metadata = FileMetadata.Of(path);
        if (metadata.Kind == FileKind.Folder)
            return InFolder(path);
        var isSpecial = metadata.Kind is FileKind.Pipe or FileKind.Socket or FileKind.Device;
        if (isSpecial || !(IsTable(path) || path.EndsWith(".zip", StringComparison.OrdinalIgnoreCase)))
            _foreign.Add(UserText.Printable(path));
        else if (metadata is { Kind: FileKind.File, Length: 0 })
            _empty.Add(UserText.Printable(path));
        else
            return InFile(path);
        return [];
    }

    private IEnumerable<TableSource> InFile(string path)
    {
        var source = TableSource.OfFile(path);
        return !IsNew(path) ? []
            : IsZip(source) ? InZip(source)
            : [source];
    }

    private IEnumerable<TableSource> InZip(TableSource file)
    {
        using var bytes = file.Open();
        using var zip = ZipEntryStream.Guard(file.Name, () => new ZipArchive(bytes));
        var entries = ZipEntryStream
            .Guard(file.Name, () => zip.Entries)
            .Where(entry => entry.Name != "" && !entry.FullName.Split('/', '\\').Any(IsHidden));
        foreach (var entry in entries.OrderBy(entry => entry.FullName, StringComparer.Ordinal))
        {
            var name = $"{file.Name}/{UserText.Printable(entry.FullName)}";
            if (!IsTable(entry.Name))
                _foreign.Add(name);
            else if (entry.Length == 0)
                _empty.Add(name);
            else
                yield return new TableSource(name, entry.Length, () => new ZipEntryStream(entry, name));
        }
    }

    private bool IsNew(string path)
    {
        if (FileMetadata.Of(path).Identity is not { } identity || _identities.Add(identity))
            return true;
        _repeated.Add(UserText.Printable(path));
        return false;
    }

    private static bool IsZip(TableSource source)
    {
        Span<byte> start = stackalloc byte[4];
        if (source.Length is not { } length || length < start.Length)
            return false;
        using var bytes = source.Open();
        bytes.ReadExactly(start);
        // The signatures of a zip's first entry, and of a zip with none.
        return start is [(byte)'P', (byte)'K', 3, 4] or [(byte)'P', (byte)'K', 5, 6];
    }

    private static bool IsTable(string name) =>
        TableEndings.Contains(Path.GetExtension(name), StringComparer.OrdinalIgnoreCase);

    // macOS puts a "._" twin of each file in its zips, mostly under __MACOSX.
    private static bool IsHidden(string name) => name is "__MACOSX" or (['.', _, ..] and not "..");
}
