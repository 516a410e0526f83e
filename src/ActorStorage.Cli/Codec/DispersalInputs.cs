using ActorStorage.Coding;
using ActorStorage.Coding.Format;
using ActorStorage.Emulation.Input;

namespace ActorStorage.Cli.Codec;

/// <summary>Something wrong with one of the files given to <c>decode</c>.</summary>
internal sealed record InputProblem(string Path, int? Dispersal, DispersalFaultKind Kind, string Detail)
{
    public override string ToString() =>
        UserText.Printable($"{Path}{(Dispersal is null ? "" : $" (dispersal {Dispersal})")}: {Detail}");
}

/// <summary>The files named on the command line, or lying in the folders named there, opened for reading.</summary>
internal sealed class DispersalInputs : IDisposable
{
    private readonly List<string> _paths = [];
    private readonly List<Stream> _streams = [];
    private readonly List<InputProblem> _unopened = [];

    public DispersalInputs(string[] arguments)
    {
        // A missing dispersal is what the code is for. If none of the paths exists, they were more likely mistyped.
        if (!arguments.Any(Path.Exists))
            throw new BadInputException($"{UserText.Quote(arguments[0])}: no such file or folder");
        foreach (var argument in arguments.Distinct())
            Add(argument);
    }

    public IReadOnlyList<Stream> Streams => _streams;

    /// <returns>Null unless the path is a file with the header of a dispersal.</returns>
    public static Header? HeaderOf(string path)
    {
        if (!File.Exists(path) || FileLinks.LooksEmpty(path))
            return null;
        using var stream = File.OpenRead(path);
        return new DispersalReader(stream, 0).Header;
    }

    public bool Contains(string path) => _paths.Any(input => FileMetadata.AreSameFile(input, path));

    public List<InputProblem> Problems(IEnumerable<DispersalFault> faults) =>
        [
            .. _unopened,
            .. faults.Select(fault => new InputProblem(_paths[fault.Input], fault.Dispersal, fault.Kind, fault.Detail)),
        ];

    public void Dispose() => _streams.ForEach(stream => stream.Dispose());

    private void Add(string path, bool named = true)
    {
        try
        {
            if (Directory.Exists(path))
            {
                foreach (var file in Directory.GetFiles(path).Order(StringComparer.Ordinal))
                    Add(file, named: false);
                return;
            }
            // Opening a pipe that happens to lie in a folder would wait for ever.
            _streams.Add(
                !named && FileLinks.LooksEmpty(path)
                    ? Stream.Null
                    : new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.Read, bufferSize: 0)
            );
            _paths.Add(path);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            var detail = Path.Exists(path) ? $"cannot be read: {failure.Message}" : "no such file or folder";
            _unopened.Add(new InputProblem(path, null, DispersalFaultKind.Unreadable, detail));
        }
    }
}
