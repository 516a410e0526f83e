using System.CommandLine;

namespace ActorStorage.Cli.Tables;

/// <param name="Mark">The decimal mark that the user stated, if any.</param>
/// <param name="Warn">Is told what the reader guessed or left out.</param>
internal sealed record TableOptions(DecimalMark? Mark, Action<string> Warn)
{
    public static Option<DecimalMark?> DecimalFlag() => new("--decimal")
    {
        Description = "The decimal mark, where a table does not show whether 1,234 is a fraction.",
        HelpName = "point|comma",
    };
}
