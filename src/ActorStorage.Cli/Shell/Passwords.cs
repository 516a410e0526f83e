using System.Text.RegularExpressions;

namespace ActorStorage.Cli.Shell;

/// <summary>
/// Hides passwords in error messages, which quote what was typed and so may quote a connection string.
/// </summary>
internal static partial class Passwords
{
    // To the end of the line, since a quoted password may hold any character.
    public static string Hide(string message) => InUrl().Replace(AfterKey().Replace(message, "$1=..."), "$1:...");

    [GeneratedRegex(@"\b(password|pwd|psw)\s*=.*", RegexOptions.IgnoreCase)]
    private static partial Regex AfterKey();

    [GeneratedRegex(@"(postgres(?:ql)?://[^:/@\s]*):.*", RegexOptions.IgnoreCase)]
    private static partial Regex InUrl();
}
