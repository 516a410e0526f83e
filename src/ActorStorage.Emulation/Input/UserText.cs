using Fastenshtein;

namespace ActorStorage.Emulation.Input;

/// <summary>
/// Helps to word messages: quotes users' text safely, and finds the word that a typo was meant to be.
/// </summary>
internal static class UserText
{
    // Comparing costs the product of both lengths, and no known word is near this long.
    private const int LongestCompared = 100;

    public static string Nearest(string typed, IEnumerable<string> known)
    {
        var word = typed[..Math.Min(typed.Length, LongestCompared)].ToLowerInvariant();
        // Two swapped letters count as two edits, so a tie goes to the word that has the same letters.
        return known
            .OrderBy(new Levenshtein(word).DistanceFrom)
            .ThenBy(other => Levenshtein.Distance(LettersOf(word), LettersOf(other)))
            .First();

        static string LettersOf(string text) => string.Concat(text.Order());
    }

    /// <summary>Whether so few letters differ that one word is likely a slip for the other.</summary>
    public static bool IsNear(string typed, string known) =>
        typed.Length <= LongestCompared
        && Levenshtein.Distance(typed.ToLowerInvariant(), known) <= Math.Max(2, known.Length / 2);

    /// <summary>The user's text, cut and cleared of control characters so that it fits in a message.</summary>
    public static string Quote(string typed) =>
        $"'{Printable(typed.Length > LongestCompared ? typed[..LongestCompared] + "..." : typed)}'";

    /// <summary>Keeps a name from moving the cursor or breaking a line on the terminal.</summary>
    public static string Printable(string text) =>
        text.Any(char.IsControl)
            ? string.Concat(text.Select(c => char.IsControl(c) ? $"\\x{(int)c:x2}" : c.ToString()))
            : text;

    public static string Count(long count, string one, string many) => $"{count} {(count == 1 ? one : many)}";
}
