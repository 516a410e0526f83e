using System.CommandLine;
using System.Text.Unicode;
using ActorStorage.Cli.Shell;
using ActorStorage.Coding;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Output;

namespace ActorStorage.Cli.Codec;

internal sealed class EncodeCommand : ToolCommand
{
    private const int LongestNameBytes = 255;

    private readonly Argument<string> _file = new("FILE") { Description = "The file to encode." };
    private readonly Option<int?> _dispersals = Flags
        .Count("--dispersals", "How many pieces to write.", 1, Ida.MaxDispersals)
        .Required();
    private readonly Option<int?> _needed = Flags
        .Count("--needed", "How many of them rebuild the file.", 1, Ida.MaxDispersals)
        .Required();
    private readonly Option<string> _out = new("--out")
    {
        Description = "The folder to write to.",
        HelpName = "DIR",
        Required = true,
    };
    private readonly Option<bool> _force = new("--force")
    {
        Description = "Replace the dispersals of another file of this name.",
    };

    public EncodeCommand()
        : base(
            "encode",
            "Cut a file into dispersals, of which any --needed rebuild it.",
            "encode photos.tar --dispersals 5 --needed 3 --out pieces"
        )
    {
        Add(_file);
        Add(_dispersals);
        Add(_needed);
        Add(_out);
        Add(_force);
    }

    protected override Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var path = parsed.GetRequiredValue(_file);
        var folder = parsed.GetRequiredValue(_out);
        var dispersals = parsed.GetValue(_dispersals)!.Value;
        var needed = parsed.GetValue(_needed)!.Value;
        if (needed > dispersals)
            throw new BadInputException($"--needed ({needed}) cannot be more than --dispersals ({dispersals})");
        if (folder.Length == 0)
            throw new BadInputException("--out needs the name of a folder");
        if (Directory.Exists(path))
            throw new BadInputException($"{path} is a folder; encode takes one file");
        if (!File.Exists(path))
            throw new BadInputException($"{UserText.Quote(path)}: no such file");

        var stem = Path.Combine(folder, StemOf(Path.GetFileName(path)));
        string[] names = [.. Enumerable.Range(0, Ida.MaxDispersals).Select(i => $"{stem}.{i:D3}.ida")];
        var file = Write(path, names, dispersals, needed, parsed.GetValue(_force), cancellation);

        terminal.Result(
            new
            {
                file.Dispersals,
                file.Needed,
                file.Length,
                file.Sha256,
                Paths = names[..dispersals],
            },
            output =>
                output.WriteLine(
                    $"Encoded {path} ({Quantities.FormatSize(file.Length)}) into {folder}: "
                        + $"any {needed} of the {dispersals} dispersals, "
                        + $"{Quantities.FormatSize(new FileInfo(names[0]).Length)} each, rebuild it."
                )
        );
        return Task.FromResult(ExitCode.Done);
    }

    // The file's name may be as long as a name can be, which leaves no room for the suffix.
    private static string StemOf(string name)
    {
        Span<byte> bytes = stackalloc byte[LongestNameBytes - ".000.ida".Length];
        Utf8.FromUtf16(name, bytes, out var charactersThatFit, out _);
        return name[..charactersThatFit];
    }

    private static DispersedFile Write(
        string path,
        string[] names,
        int dispersals,
        int needed,
        bool force,
        CancellationToken cancellation
    )
    {
        // An earlier, wider encoding leaves higher numbers behind, which would later pass for a rival version.
        var leftOver = names[dispersals..].Where(name => DispersalInputs.HeaderOf(name) is not null).ToList();
        RefuseOverlap(path, names[..dispersals], leftOver);
        using var source = File.OpenRead(path);
        var outputs = new List<AtomicFile>();
        try
        {
            foreach (var name in names[..dispersals])
                outputs.Add(AtomicFile.Create(name));
            var file = DispersalStreams.Encode(
                source,
                outputs.ConvertAll(output => output.Stream),
                needed,
                cancellation
            );
            if (
                !force
                && names[..dispersals].Concat(leftOver).FirstOrDefault(name => HoldsOtherData(name, file)) is { } taken
            )
                throw new BadInputException(
                    $"{taken} is not a dispersal of this version of {path}; --force replaces it"
                );
            outputs.ForEach(output => output.Commit());
            leftOver.ForEach(File.Delete);
            return file;
        }
        finally
        {
            // The first output made the folder, and can remove it only after the others have gone.
            outputs.Reverse();
            outputs.ForEach(output => output.Dispose());
        }
    }

    // An output is written through its links, so even --force must not let one lead to the input or to another output.
    private static void RefuseOverlap(string path, string[] outputs, List<string> leftOver)
    {
        if (outputs.Concat(leftOver).FirstOrDefault(name => FileMetadata.AreSameFile(name, path)) is { } alias)
            throw new BadInputException($"{alias} is another name for {path}, which encoding would overwrite");
        if (outputs.GroupBy(FileLinks.Resolve).FirstOrDefault(names => names.Count() > 1) is { } aliases)
            throw new BadInputException($"{string.Join(" and ", aliases)} are one file; each dispersal needs its own");
    }

    private static bool HoldsOtherData(string name, DispersedFile file) =>
        File.Exists(name) && DispersalInputs.HeaderOf(name)?.File.Sha256 != file.Sha256;
}
