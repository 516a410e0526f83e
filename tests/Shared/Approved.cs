namespace ActorStorage.Tests;

/// <summary>
/// Text that a reviewer has read and that the checkout keeps, such as a transcript or the public API.
/// </summary>
internal static class Approved
{
    private const string Flag = "ACTORSTORAGE_APPROVE";

    /// <summary>With the flag set to 1, rewrites the file instead, so that its diff can be reviewed.</summary>
    public static void Check(string relativePath, string actual)
    {
        var path = Repository.PathOf(relativePath);
        var approved = File.Exists(path) ? File.ReadAllText(path).ReplaceLineEndings("\n") : "";
        actual = actual.ReplaceLineEndings("\n");
        if (actual == approved)
            return;
        if (Environment.GetEnvironmentVariable(Flag) == "1")
        {
            File.WriteAllText(path, actual);
            return;
        }

        var before = approved.Split('\n');
        var after = actual.Split('\n');
        var same = before.AsSpan().CommonPrefixLength(after);
        Assert.Fail(
            $"""
            {relativePath} differs from line {same + 1} on. If the change is right, run the test with {Flag}=1.
            approved:
            {string.Join('\n', before.Skip(same).Take(8))}
            now:
            {string.Join('\n', after.Skip(same).Take(8))}
            """
        );
    }
}
