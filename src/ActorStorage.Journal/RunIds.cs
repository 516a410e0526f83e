using System.Security.Cryptography;

namespace ActorStorage.Journal;

internal static class RunIds
{
    public const string Latest = "latest";

    /// <summary>Random, so that runs that start at once need not agree on a number.</summary>
    public static string New() => RandomNumberGenerator.GetHexString(12, lowercase: true);
}
