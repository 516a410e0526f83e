using System.CommandLine;
using System.CommandLine.Parsing;

namespace ActorStorage.Cli.Experiments;

/// <summary>Writes the command line that a report gives for repeating it.</summary>
internal static class RepeatCommand
{
    // These take one value, and change no figure.
    private static readonly string[] Immaterial = ["--out", "--example", "--state", "--threads", "--workers"];

    /// <summary>The command line as a POSIX shell takes it, without the options that change no figure.</summary>
    public static string Of(ParseResult parsed)
    {
        var words = new List<string> { "actorstorage" };
        for (var i = 0; i < parsed.Tokens.Count; i++)
        {
            var token = parsed.Tokens[i];
            if (token.Type == TokenType.Option && Immaterial.Contains(token.Value))
                i++;
            else if (token is not { Type: TokenType.Option, Value: "--json" })
                words.Add(Quoted(token.Value));
        }
        return string.Join(' ', words);
    }

    private static string Quoted(string word) =>
        word.Length > 0 && word.All(letter => char.IsAsciiLetterOrDigit(letter) || "-_.,=%/:+".Contains(letter))
            ? word
            : $"'{word.Replace("'", @"'\''", StringComparison.Ordinal)}'";
}
