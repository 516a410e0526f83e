using Fastenshtein;

namespace ActorStorage.Emulation.Input;

internal static class Spelling
{
    // Comparing costs the product of both lengths, and no known word is near this long.
    private const int LongestCompared = 100;

    public static string Nearest(string typed, IEnumerable<string> known)
    {
        var word = new Levenshtein(typed[..Math.Min(typed.Length, LongestCompared)].ToLowerInvariant());
        return known.OrderBy(word.DistanceFrom).First();
    }

    /// <summary>The user's text, cut and cleared of control characters so that it fits in a message.</summary>
    public static string Quote(string typed) =>
        $"'{Printable(typed.Length > LongestCompared ? typed[..LongestCompared] + "..." : typed)}'";

    /// <summary>Keeps a name from moving the cursor or breaking a line on the terminal.</summary>
    public static string Printable(string text) =>
        text.Any(char.IsControl) ? string.Concat(text.Select(c => char.IsControl(c) ? $"\\x{(int)c:x2}" : c.ToString())) : text;

    public static string Count(long count, string one, string many) => $"{count} {(count == 1 ? one : many)}";
}
