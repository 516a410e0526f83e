using System.CommandLine;
using System.CommandLine.Invocation;
using System.CommandLine.Parsing;
using ActorStorage.Emulation.Input;

namespace ActorStorage.Cli.Shell;

internal static class UsageErrors
{
    /// <summary>
    /// The first thing wrong with a command line, with the nearest right word where one was mistyped; or null.
    /// </summary>
    public static string? Describe(ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;
        var path = PathOf(parsed.CommandResult);
        var subcommands = command.Subcommands.Where(sub => !sub.Hidden).ToList();
        var problem = parsed switch
        {
            // A mistyped command comes first, even with --help: the flags after it belong to the command that was
            // meant.
            { UnmatchedTokens: [var word, ..] } when subcommands is not [] && !word.StartsWith('-') => UnknownCommand(
                word,
                subcommands
            ),
            { Action: not ParseErrorAction } => null,
            _ when parsed.Tokens.FirstOrDefault(IsUnknownFlag) is { } flag => UnknownFlag(flag.Value, command),
            _ when subcommands is not [] && command.Action is null =>
                $"give one of the commands: {Names(subcommands)}.",
            _ => $"{parsed.Errors[0].Message.TrimEnd('.')}.",
        };
        return problem is null ? null : $"{problem} See '{path} --help'.";
    }

    private static string UnknownCommand(string typed, List<Command> commands)
    {
        var nearest = UserText.Nearest(typed, commands.Select(command => command.Name));
        var group = commands.Find(command => command.Subcommands.Any(inner => inner.Name == typed));
        var advice =
            group is not null ? $"did you mean '{group.Name} {typed}'?"
            : UserText.IsNear(typed, nearest) ? $"did you mean '{nearest}'?"
            : $"the commands are: {Names(commands)}.";
        return $"unknown command {UserText.Quote(typed)}; {advice}";
    }

    private static string UnknownFlag(string typed, Command command)
    {
        var shown = command.Options.Where(option => !option.Hidden).Select(option => option.Name);
        var nearest = UserText.Nearest(typed, shown.Append("--help"));
        return $"unknown option {UserText.Quote(typed)}; did you mean '{nearest}'?";
    }

    private static bool IsUnknownFlag(Token token) => token is { Type: TokenType.Argument, Value: ['-', '-', ..] };

    private static string Names(List<Command> commands) => string.Join(", ", commands.Select(command => command.Name));

    private static string PathOf(CommandResult result) =>
        result.Parent is CommandResult parent ? $"{PathOf(parent)} {result.Command.Name}" : result.Command.Name;
}
