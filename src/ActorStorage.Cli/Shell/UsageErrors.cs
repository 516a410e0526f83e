using System.CommandLine;
using System.CommandLine.Parsing;
using ActorStorage.Emulation.Input;

namespace ActorStorage.Cli.Shell;

internal static class UsageErrors
{
    /// <summary>The first thing wrong with a command line, with the nearest right word where one was mistyped.</summary>
    public static string Describe(ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;
        var seeHelp = $"See '{PathOf(parsed.CommandResult)} --help'.";
        var flag = parsed.Tokens.FirstOrDefault(token => token.Type == TokenType.Argument && token.Value.StartsWith("--", StringComparison.Ordinal));
        if (flag is not null && command.Options.Count > 0)
            return Unknown("option", flag.Value, command.Options.Select(option => option.Name));
        if (parsed.UnmatchedTokens is [var word, ..] && command.Subcommands.Count > 0)
            return Unknown("command", word, command.Subcommands.Where(sub => !sub.Hidden).Select(sub => sub.Name));
        return $"{parsed.Errors[0].Message.TrimEnd('.')}. {seeHelp}";

        string Unknown(string kind, string typed, IEnumerable<string> known) =>
            $"unknown {kind} {Spelling.Quote(typed)}; did you mean '{Spelling.Nearest(typed, known)}'? {seeHelp}";
    }

    private static string PathOf(CommandResult result) =>
        result.Parent is CommandResult parent ? $"{PathOf(parent)} {result.Command.Name}" : result.Command.Name;
}
