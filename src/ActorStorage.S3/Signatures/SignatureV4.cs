using System.Globalization;
using System.Security.Cryptography;
using System.Text;

namespace ActorStorage.S3.Signatures;

/// <summary>
/// The arithmetic of AWS Signature Version 4, for one secret at one time. It serves signer and checker alike.
/// </summary>
internal sealed class SignatureV4
{
    public const string Algorithm = "AWS4-HMAC-SHA256";
    public const string UnsignedPayload = "UNSIGNED-PAYLOAD";
    public const string TimeFormat = "yyyyMMdd'T'HHmmss'Z'";

    private static readonly string HashOfNothing = HashOf("");

    private readonly byte[] _key;

    public SignatureV4(string secretKey, DateTimeOffset time, string region)
    {
        Timestamp = time.UtcDateTime.ToString(TimeFormat, CultureInfo.InvariantCulture);
        string[] scope = [Timestamp[..8], region, "s3", "aws4_request"];
        Scope = string.Join('/', scope);
        _key = scope.Aggregate(Encoding.UTF8.GetBytes("AWS4" + secretKey), Hmac);
    }

    public string Timestamp { get; }

    public string Scope { get; }

    public static string EscapePath(string path) => string.Join('/', path.Split('/').Select(Uri.EscapeDataString));

    public static string EscapeQuery(IEnumerable<(string Name, string Value)> query) =>
        string.Join(
            '&',
            query
                .Select(pair => (Name: Uri.EscapeDataString(pair.Name), Value: Uri.EscapeDataString(pair.Value)))
                .OrderBy(pair => pair.Name, StringComparer.Ordinal)
                .ThenBy(pair => pair.Value, StringComparer.Ordinal)
                .Select(pair => $"{pair.Name}={pair.Value}")
        );

    /// <summary>
    /// Takes the same time wherever the two differ, so that a signature cannot be guessed digit by digit.
    /// </summary>
    public static bool AreEqual(string expected, string? given) =>
        CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes(expected), Encoding.UTF8.GetBytes(given ?? ""));

    /// <param name="headers">Sorted by their names, which are in lower case.</param>
    public string OfRequest(
        string method,
        string escapedPath,
        string escapedQuery,
        IReadOnlyList<(string Name, string Value)> headers,
        string payload
    )
    {
        var lines = string.Concat(headers.Select(header => $"{header.Name}:{WithSingleSpaces(header.Value)}\n"));
        var names = string.Join(';', headers.Select(header => header.Name));
        return Sign(Algorithm, HashOf(string.Join('\n', method, escapedPath, escapedQuery, lines, names, payload)));
    }

    public string OfChunk(string previous, byte[] sha256) =>
        Sign($"{Algorithm}-PAYLOAD", $"{previous}\n{HashOfNothing}\n{Convert.ToHexStringLower(sha256)}");

    public string OfTrailer(string previous, string lines) =>
        Sign($"{Algorithm}-TRAILER", $"{previous}\n{HashOf(lines)}");

    private static string WithSingleSpaces(string value) =>
        string.Join(' ', value.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries));

    private static string HashOf(string text) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)));

    private static byte[] Hmac(byte[] key, string text) => HMACSHA256.HashData(key, Encoding.UTF8.GetBytes(text));

    private string Sign(string kind, string subject) =>
        Convert.ToHexStringLower(Hmac(_key, $"{kind}\n{Timestamp}\n{Scope}\n{subject}"));
}
