using System.Security.Cryptography;

namespace ActorStorage.Tests;

internal static class FolderCopy
{
    /// <summary>What a process would leave if it were killed now.</summary>
    public static string Of(string source, string target)
    {
        Directory.CreateDirectory(target);
        foreach (var file in Directory.GetFiles(source))
            File.Copy(file, Path.Combine(target, Path.GetFileName(file)));
        // A disk deletes its discarded folders in the background.
        var kept = Directory
            .GetDirectories(source)
            .Where(path => !path.Contains("discarded-", StringComparison.Ordinal));
        foreach (var inner in kept)
            Of(inner, Path.Combine(target, Path.GetFileName(inner)));
        return target;
    }

    /// <summary>Each file's name and hash.</summary>
    public static List<string> Fingerprint(string folder) =>
        [
            .. Directory
                .GetFiles(folder, "*", SearchOption.AllDirectories)
                .Order(StringComparer.Ordinal)
                .Select(file => $"{Path.GetRelativePath(folder, file)} {HashOf(file)}"),
        ];

    private static string HashOf(string file) => Convert.ToHexString(SHA256.HashData(File.ReadAllBytes(file)));
}
