using ActorStorage.Emulation.Input;

namespace ActorStorage.Emulation.Commands;

internal static class CommandParser
{
    public const int LongestLine = 16_384;

    /// <summary>Holds nothing but blanks and a comment.</summary>
    public static bool IsEmpty(string line) => line.AsSpan().TrimStart() is [] or ['#', ..];

    /// <exception cref="BadInputException">With the cause, and the right word or form.</exception>
    public static Command Parse(string line, Roster roster)
    {
        if (line.Length > LongestLine)
            throw new BadInputException($"the command is past the limit of {LongestLine} characters");
        if (line.Contains('\0'))
            throw new BadInputException("a command cannot hold a NUL character");
        if (Words.Split(line) is not [var name, .. var rest])
            throw new BadInputException("the command is empty");
        var verb = Verbs.Find(name);
        var words = new Words(rest, roster, verb.Usage);
        var command = verb.Parse(words);
        return words.NextIfAny() is { } extra
            ? throw words.Misuse($"{Spelling.Quote(extra)} is one word too many")
            : command with { Line = line.Trim() };
    }
}
