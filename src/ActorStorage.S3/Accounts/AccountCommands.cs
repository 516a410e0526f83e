using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Output;
using ActorStorage.S3.Storage;

namespace ActorStorage.S3.Accounts;

/// <summary>Carries out the console's commands on accounts.</summary>
internal sealed class AccountCommands(AccountStore accounts, ObjectStore store)
{
    public async Task<CommandResult> RunAsync(AccountCommand command, CancellationToken cancellation)
    {
        if (command is not ManageAccount { Name: var name, QuotaBytes: var quota } manage)
            return await ListAsync(cancellation);
        switch (manage.Action)
        {
            case AccountAction.Add:
                return Keys(accounts.Add(name, quota));
            case AccountAction.Keys:
                return Keys(accounts.Named(name));
            case AccountAction.Rekey:
                return Keys(accounts.Change(name, account => Account.WithNewKeys(name, account.QuotaBytes)));
            case AccountAction.Quota:
                accounts.Change(name, account => account with { QuotaBytes = quota });
                return CommandResult.FromText($"the quota of {name} is {Describe(quota)}");
            default:
                return await RemoveAsync(accounts.Named(name).Name, cancellation);
        }
    }

    private static string Describe(long? quota) => quota is { } bytes ? Quantities.FormatSize(bytes) : "none";

    private static CommandResult Keys(Account account) =>
        new(
            account,
            $"account     {account.Name}\naccess key  {account.AccessKey}\nsecret key  {account.SecretKey}\n"
                + $"quota       {Describe(account.QuotaBytes)}\n"
        );

    private async Task<CommandResult> ListAsync(CancellationToken cancellation)
    {
        var rows = new List<Row>();
        foreach (var account in accounts.All)
        {
            var (buckets, bytes) = await store.UsageAsync(account.Name, cancellation);
            rows.Add(new Row(account.Name, account.AccessKey, buckets, bytes, account.QuotaBytes));
        }
        using var text = new StringWriter();
        TextTable.Write(
            text,
            ["account", "access key", "buckets", "used", "quota"],
            rows.Select(row =>
                new[]
                {
                    row.Name,
                    row.AccessKey,
                    $"{row.Buckets}",
                    Quantities.FormatSize(row.UsedBytes),
                    Describe(row.QuotaBytes),
                }
            )
        );
        return new CommandResult(new { Accounts = rows }, text.ToString());
    }

    // Buckets that were left behind would pass to the next account of the same name.
    private async Task<CommandResult> RemoveAsync(string name, CancellationToken cancellation)
    {
        if (name == AccountStore.FirstName)
            throw new BadInputException($"the account {name} cannot be removed; 'account rekey {name}' voids its keys");
        if (await store.FirstUnderAsync(new CatalogNames(name).Buckets, cancellation) is not null)
            throw new JobFailedException($"the account {name} still has buckets; delete them first");
        accounts.Remove(name);
        return CommandResult.FromText($"removed the account {name}");
    }

    private sealed record Row(string Name, string AccessKey, int Buckets, long UsedBytes, long? QuotaBytes);
}
