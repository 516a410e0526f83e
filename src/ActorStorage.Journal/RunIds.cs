using System.Security.Cryptography;

namespace ActorStorage.Journal;

internal static class RunIds
{
    /// <summary>Accepted in place of an id, for the run that was started last.</summary>
    public const string Latest = "latest";

    /// <summary>Random, so that runs that start at once need not agree on a number.</summary>
    public static string New() => RandomNumberGenerator.GetHexString(12, lowercase: true);
}
