using ActorStorage.Emulation.Input;
using Npgsql;

namespace ActorStorage.Journal.Databases;

/// <summary>
/// Reads both spellings of a connection string. Its errors quote none of it, since any part may be a password.
/// </summary>
internal static class PostgresAddress
{
    private const string Expected =
        "--journal takes a PostgreSQL connection string, such as "
        + "\"Host=localhost;Database=runs;Username=me\" or postgresql://me@localhost/runs";

    public static NpgsqlConnectionStringBuilder Parse(string address)
    {
        try
        {
            var isUrl = address.Trim().Split("://")[0].ToLowerInvariant() is "postgres" or "postgresql";
            var settings = isUrl ? FromUrl(new Uri(address.Trim())) : new NpgsqlConnectionStringBuilder(address);
            // Without its semicolons, the whole string would pass for the host, and be shown as its name.
            if (
                string.IsNullOrWhiteSpace(settings.Host)
                || $"{settings.Host}{settings.Database}{settings.Username}".Contains('=')
            )
                throw new BadInputException(Expected);
            // Looking for Kerberos prints a complaint on machines that lack its library.
            if (!settings.ShouldSerialize("GSS Encryption Mode"))
                settings.GssEncryptionMode = GssEncryptionMode.Disable;
            return settings;
        }
        catch (Exception failure)
            when (failure is ArgumentException or FormatException or KeyNotFoundException or OverflowException)
        {
            throw new BadInputException(Expected);
        }
    }

    private static NpgsqlConnectionStringBuilder FromUrl(Uri url)
    {
        var user = Unescaped(url.UserInfo, ':');
        var settings = new NpgsqlConnectionStringBuilder
        {
            Host = url.DnsSafeHost,
            Port = url.Port > 0 ? url.Port : NpgsqlConnection.DefaultPort,
            Username = user[0] is "" ? null : user[0],
            Password = user.ElementAtOrDefault(1),
            Database = url.AbsolutePath.Length > 1 ? Uri.UnescapeDataString(url.AbsolutePath[1..]) : null,
        };
        foreach (var option in url.Query.TrimStart('?').Split('&', StringSplitOptions.RemoveEmptyEntries))
        {
            var pair = Unescaped(option, '=');
            // A URL says verify-full where Npgsql says VerifyFull.
            settings[pair[0].Replace('_', ' ')] = pair[0] == "sslmode" ? pair[^1].Replace("-", "") : pair[^1];
        }
        return settings;
    }

    private static string[] Unescaped(string pair, char separator) =>
        Array.ConvertAll(pair.Split(separator, 2), Uri.UnescapeDataString);
}
