namespace ActorStorage.Protocol.State;

/// <summary>
/// The order of the names' UTF-8 bytes, in which S3 lists keys. Ordinal order differs from it for surrogates.
/// </summary>
internal sealed class NameOrder : IComparer<string>
{
    public static NameOrder Instance { get; } = new();

    public int Compare(string? x, string? y)
    {
        Assertion.That(x is not null && y is not null, "every file has a name");
        var common = x.AsSpan().CommonPrefixLength(y);
        if (common == x.Length || common == y.Length)
            return x.Length - y.Length;
        return Rank(x[common]) - Rank(y[common]);
    }

    // A surrogate pair encodes a code point above every single UTF-16 unit.
    private static int Rank(char unit) => char.IsSurrogate(unit) ? unit + 0x10000 : unit;
}
