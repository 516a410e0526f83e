using System.Collections.Immutable;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Output;

namespace ActorStorage.S3.Accounts;

/// <param name="QuotaBytes">Null for no limit.</param>
internal sealed record Account(string Name, string AccessKey, string SecretKey, long? QuotaBytes = null)
{
    // The lengths of AWS's own keys.
    private const int AccessKeyLength = 20;
    private const int SecretKeyLength = 40;
    private const string Base32Alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567";

    // Letters and digits only, so that a key needs no quotes in a shell or a URL.
    public static Account WithNewKeys(string name, long? quotaBytes) =>
        new(
            name,
            RandomNumberGenerator.GetString(Base32Alphabet, AccessKeyLength),
            RandomNumberGenerator.GetString(Base32Alphabet + "abcdefghijklmnopqrstuvwxyz", SecretKeyLength),
            quotaBytes
        );

    /// <summary>Only the name: the text that a record generates would show the secret key.</summary>
    public override string ToString() => Name;
}

/// <summary>
/// A cluster's accounts, in a file that only its owner can read. They are kept out of the journal, which people share.
/// </summary>
internal sealed class AccountStore
{
    public const string FirstName = "default";
    public const string FileName = "accounts.json";

    private const int FormatVersion = 1;
    private const int MostAccounts = 10_000;
    private const int MostBytes = 8 << 20;

    private static readonly JsonSerializerOptions Strict = new(JsonText.Options)
    {
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    private readonly Lock _changing = new();
    private readonly string _path;
    private volatile ImmutableList<Account> _accounts;

    private AccountStore(string path, ImmutableList<Account> accounts)
    {
        _path = path;
        _accounts = accounts;
    }

    public IReadOnlyList<Account> All => _accounts;

    /// <summary>Makes the first account if the folder has none.</summary>
    public static AccountStore Open(string stateFolder)
    {
        var accounts = Read(stateFolder);
        if (accounts.Find(FirstName) is null)
            accounts.Add(FirstName, quotaBytes: null);
        return accounts;
    }

    public static AccountStore Read(string stateFolder)
    {
        var path = Path.Combine(stateFolder, FileName);
        return new AccountStore(path, File.Exists(path) ? Parse(TextFile.Read(path, MostBytes), path) : []);
    }

    public Account? WithKey(string accessKey) => _accounts.Find(account => account.AccessKey == accessKey);

    public Account Named(string name) =>
        Find(name)
        ?? throw new BadInputException(
            $"there is no account {UserText.Quote(name)}"
                + (
                    _accounts.IsEmpty
                        ? ""
                        : $"; did you mean '{UserText.Nearest(name, _accounts.Select(account => account.Name))}'?"
                )
        );

    public Account Add(string name, long? quotaBytes)
    {
        lock (_changing)
        {
            if (Find(name) is not null)
                throw new BadInputException($"there is an account {UserText.Quote(name)} already");
            if (_accounts.Count >= MostAccounts)
                throw new BadInputException($"a cluster can have at most {MostAccounts} accounts");
            Save(_accounts.Add(Account.WithNewKeys(name, quotaBytes)));
            return _accounts[^1];
        }
    }

    public Account Change(string name, Func<Account, Account> change)
    {
        lock (_changing)
        {
            Save(_accounts.Replace(Named(name), change(Named(name))));
            return Named(name);
        }
    }

    public void Remove(string name)
    {
        lock (_changing)
            Save(_accounts.Remove(Named(name)));
    }

    private static ImmutableList<Account> Parse(string text, string path)
    {
        try
        {
            var version = JsonSerializer.Deserialize<Header>(text, Strict)?.FormatVersion;
            if (version != FormatVersion)
                throw new BadInputException(
                    $"{path} has format version {version}, and this release reads only {FormatVersion}"
                );
            var accounts = JsonSerializer.Deserialize<Contents>(text, Strict)!.Accounts;
            var names = new HashSet<string>();
            var keys = new HashSet<string>();
            var bad = accounts.FindIndex(account =>
                account is not { AccessKey: not "", SecretKey: not "", QuotaBytes: not < 0 }
                || !ManageAccount.IsName(account.Name)
                || !names.Add(account.Name)
                || !keys.Add(account.AccessKey)
            );
            if (bad >= 0)
                throw new BadInputException(
                    $"{path}: account {bad + 1} needs a valid name and an access key of its own, "
                        + "a secret key and no negative quota"
                );
            return accounts;
        }
        catch (JsonException damaged)
        {
            throw new BadInputException(
                $"{path}, line {damaged.LineNumber + 1}: this is not an accounts file, or it is damaged"
            );
        }
    }

    private Account? Find(string name) => _accounts.Find(account => account.Name == name);

    private void Save(ImmutableList<Account> accounts)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(_path))!);
        var text = JsonText.Of(new Contents(FormatVersion, accounts)) + "\n";
        AtomicFile.Write(_path, Encoding.UTF8.GetBytes(text), durable: true, ownerOnly: true);
        _accounts = accounts;
    }

    private sealed record Header(int FormatVersion);

    private sealed record Contents(int FormatVersion, ImmutableList<Account> Accounts);
}
