using ActorStorage.Emulation.Input;

namespace ActorStorage.Cli.Codec;

/// <summary>Looks through symbolic links without opening anything.</summary>
internal static class FileLinks
{
    public static string Resolve(string path) => RealPath.Of(Path.GetFullPath(path));

    /// <summary>True for empty files, and also for pipes and devices, which .NET cannot tell from them.</summary>
    public static bool LooksEmpty(string path) =>
        File.Exists(path) && new FileInfo(Resolve(path)) is { Exists: false } or { Length: 0 };
}
