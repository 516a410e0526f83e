using ActorStorage.Emulation.Input;

namespace ActorStorage.Emulation.Commands;

/// <summary>Never journalled or timed, because its result may hold a secret key.</summary>
internal abstract record AccountCommand : Command;

internal sealed record ListAccounts : AccountCommand;

internal enum AccountAction
{
    Add,
    Keys,
    Rekey,
    Quota,
    Remove,
}

/// <param name="QuotaBytes">Null for no limit.</param>
internal sealed record ManageAccount(AccountAction Action, string Name, long? QuotaBytes) : AccountCommand
{
    private const int LongestName = 64;

    /// <summary>An account's name is part of its files' names, so it must not hold a slash.</summary>
    public static bool IsName(string name) =>
        name.Length is > 0 and <= LongestName
        && char.IsAsciiLetterOrDigit(name[0])
        && name.All(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '_' or '.');

    public static ManageAccount Parse(CommandArguments arguments)
    {
        var flagged = arguments.ValueOf("--quota");
        var typed = arguments.Next();
        if (!typed.All(char.IsAsciiLetter) || !Enum.TryParse<AccountAction>(typed, ignoreCase: true, out var action))
            throw arguments.Misuse($"unknown action {UserText.Quote(typed)}");
        var name = arguments.Next();
        if (!IsName(name))
        {
            throw new BadInputException(
                $"{UserText.Quote(name)} cannot be an account's name, which has up to {LongestName} "
                    + "ASCII letters, digits, dots, dashes and underscores, and starts with a letter or digit"
            );
        }
        var quota = action switch
        {
            AccountAction.Add => flagged ?? arguments.NextIfAny(),
            AccountAction.Quota => flagged ?? arguments.Next(),
            _ => flagged is null ? null : throw arguments.Misuse("only add and quota take a quota"),
        };
        if (quota is null || quota.Equals("none", StringComparison.OrdinalIgnoreCase))
            return new ManageAccount(action, name, QuotaBytes: null);
        return new ManageAccount(action, name, Quantities.ParseSize(quota));
    }
}
