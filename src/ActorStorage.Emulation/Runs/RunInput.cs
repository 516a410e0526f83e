using ActorStorage.Emulation.Clients;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Protocol;

namespace ActorStorage.Emulation.Runs;

/// <param name="Name">The path inside the user's folder, with forward slashes.</param>
internal sealed record InputFile(string Name, long Length, Func<Stream> Open);

/// <summary>The files that a run stores, in an order that does not depend on the file system.</summary>
/// <param name="Folders">Kept so that empty ones are restored too.</param>
/// <param name="Skipped">All else that the folder holds.</param>
internal sealed record RunInput(
    IReadOnlyList<InputFile> Files,
    IReadOnlyList<string> Folders,
    IReadOnlyList<SkippedEntry> Skipped
)
{
    private const int LargestSample = 200_000;

    public long Bytes => Files.Sum(file => file.Length);

    public static RunInput Samples(Scenario scenario) =>
        new(
            [
                .. Enumerable
                    .Range(1, scenario.SampleFiles)
                    .Select(number =>
                    {
                        var bits = SeededRandom.Mix((ulong)number);
                        var length = (long)(bits % LargestSample);
                        return new InputFile($"samples/{number}", length, () => new GeneratedBytes(length, bits));
                    }),
            ],
            [],
            []
        );

    /// <inheritdoc cref="FolderScan.Read"/>
    public static RunInput FromFolder(string folder, params IEnumerable<string> ownFolders) =>
        FolderScan.Read(folder, ownFolders);
}
