using System.Globalization;
using System.Text;
using System.Text.Unicode;
using System.Web;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace ActorStorage.S3;

/// <summary>
/// A path-style request. It is read from the raw target, because the server's own path has <c>..</c> resolved.
/// </summary>
internal sealed class S3Request
{
    public const int LongestKeyBytes = 1024;

    public S3Request(HttpContext http)
    {
        Http = http;
        (RawPath, var query) = Split(TargetOf(http), '?');
        if (!RawPath.StartsWith('/'))
            throw new S3Exception(400, "InvalidURI", "The request's target must be a path.");
        Path = Unescape(RawPath);
        (Bucket, Key) = Split(Path[1..], '/');
        Query =
        [
            .. query
                .Split('&', StringSplitOptions.RemoveEmptyEntries)
                .Select(pair => Split(pair.Replace('+', ' '), '='))
                .Select(pair => (Unescape(pair.Before), Unescape(pair.After))),
        ];
    }

    public HttpContext Http { get; }

    public string Method => Http.Request.Method;

    public string RawPath { get; }

    public string Path { get; }

    /// <summary>Empty in a request for the list of buckets.</summary>
    public string Bucket { get; }

    /// <summary>Empty in a request about a bucket.</summary>
    public string Key { get; }

    public IReadOnlyList<(string Name, string Value)> Query { get; }

    /// <summary>The x-amz- headers, in lower case, with those that a presigned URL carries in its query.</summary>
    public IEnumerable<(string Name, string Value)> AmzHeaders =>
        Http
            .Request.Headers.Select(header => (Name: header.Key, Value: header.Value.ToString()))
            .Concat(Query)
            .Select(header => (Name: header.Name.ToLowerInvariant(), header.Value))
            .Where(header => header.Name.StartsWith("x-amz-", StringComparison.Ordinal))
            .DistinctBy(header => header.Name);

    public static string TargetOf(HttpContext http) =>
        http.Features.GetRequiredFeature<IHttpRequestFeature>().RawTarget;

    public static (string Before, string After) Split(string text, char separator)
    {
        var at = text.IndexOf(separator);
        return at >= 0 ? (text[..at], text[(at + 1)..]) : (text, "");
    }

    /// <summary>
    /// Decodes percent escapes, and leaves a plus sign as it is. Bytes that are not UTF-8 are refused, or two keys
    /// could become one.
    /// </summary>
    public static string Unescape(string text)
    {
        var bytes = HttpUtility.UrlDecodeToBytes(text.Replace("+", "%2B"), Encoding.UTF8);
        if (!Utf8.IsValid(bytes))
            throw new S3Exception(400, "InvalidURI", "The path and the query must be UTF-8.");
        return Encoding.UTF8.GetString(bytes);
    }

    public static long? WholeNumber(string? text) =>
        long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var number) ? number : null;

    public string? Header(string name) =>
        Http.Request.Headers.TryGetValue(name, out var values) ? values.ToString() : null;

    public string? AmzHeader(string name) => AmzHeaders.FirstOrDefault(header => header.Name == name).Value;

    public string? Parameter(string name) => Query.FirstOrDefault(parameter => parameter.Name == name).Value;

    /// <summary>A page size from the query. One that is missing or too large gives the limit, as in S3.</summary>
    public int Count(string name, int most)
    {
        if (Parameter(name) is not { } text)
            return most;
        var asked = WholeNumber(text) ?? throw S3Exception.InvalidArgument($"{name} must be a whole number.");
        return (int)Math.Min(most, asked);
    }
}
