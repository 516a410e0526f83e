using ActorStorage.Emulation.Input;

namespace ActorStorage.Emulation.Commands;

internal static class CommandParser
{
    public const int LongestLine = 16_384;

    /// <summary>Holds nothing but blanks and a comment.</summary>
    public static bool IsEmpty(string line) => line.AsSpan().TrimStart() is [] or ['#', ..];

    /// <exception cref="BadInputException">With the cause, and the right word or form.</exception>
    public static Command Parse(string line, NodeNames nodeNames)
    {
        if (line.Length > LongestLine)
            throw new BadInputException($"the command is past the limit of {LongestLine} characters");
        if (line.Contains('\0'))
            throw new BadInputException("a command cannot hold a NUL character");
        if (CommandArguments.Split(line) is not [var name, .. var rest])
            throw new BadInputException("the command is empty");
        var definition = CommandTable.Find(name);
        var arguments = new CommandArguments(rest, nodeNames, definition.Usage);
        var command = definition.Parse(arguments);
        if (arguments.NextIfAny() is { } extra)
            throw arguments.Misuse($"{UserText.Quote(extra)} is one word too many");
        return command with { Line = line.Trim() };
    }
}
