using System.Globalization;
using ActorStorage.S3.Accounts;
using Microsoft.AspNetCore.Http;

namespace ActorStorage.S3.Signatures;

/// <summary>Who has signed a request.</summary>
/// <param name="Payload">What the signature says of the body: its SHA-256, or how it is sent.</param>
/// <param name="Seed">The request's own signature, to which those of a body's chunks are chained.</param>
internal sealed record Caller(Account Account, string Payload, SignatureV4? Signer = null, string Seed = "");

/// <summary>Checks a signature in the Authorization header or in a presigned URL. Any region is accepted.</summary>
internal static class Authenticator
{
    private const string PayloadHeader = "x-amz-content-sha256";
    private const long LongestLifeSeconds = 7 * 24 * 3600;
    private static readonly TimeSpan MostSkew = TimeSpan.FromMinutes(15);

    public static bool IsSigned(HttpRequest request) =>
        request.Headers.Authorization.ToString().StartsWith("AWS", StringComparison.Ordinal)
        || request.Query.ContainsKey("X-Amz-Signature")
        || request.Query.ContainsKey(PresignedV2.KeyParameter);

    public static Caller Authenticate(S3Request request, AccountStore accounts, DateTimeOffset now)
    {
        var header = request.Header("Authorization");
        var presigned = request.Parameter("X-Amz-Algorithm") is not null;
        if (header is not null && presigned)
            throw S3Exception.InvalidArgument("A request is signed in its header or in its query, not in both.");
        if (header is not null || presigned)
            return Check(
                request,
                header is null ? FromQuery(request, now) : FromHeader(request, header, now),
                accounts
            );
        if (request.Parameter(PresignedV2.KeyParameter) is not { } accessKey)
            throw S3Exception.AccessDenied("The request is not signed.");
        var account = Find(accounts, accessKey);
        PresignedV2.Check(request, account.SecretKey, now);
        return new Caller(account, SignatureV4.UnsignedPayload);
    }

    private static Claim FromHeader(S3Request request, string header, DateTimeOffset now)
    {
        var (scheme, list) = S3Request.Split(header, ' ');
        if (scheme != SignatureV4.Algorithm)
            throw S3Exception.InvalidRequest($"The Authorization header must use {SignatureV4.Algorithm}.");
        var fields = list.Split(',', StringSplitOptions.TrimEntries)
            .Select(field => S3Request.Split(field, '='))
            .ToList();
        var time = ParseTime(request.Header("x-amz-date") ?? request.Header("Date"))
            ?? throw S3Exception.AccessDenied("A signed request needs a valid x-amz-date or Date header.");
        if ((now - time).Duration() > MostSkew)
            throw new S3Exception(
                403,
                "RequestTimeTooSkewed",
                "The request's time is more than 15 minutes from the gateway's."
            );
        var payload = request.Header(PayloadHeader)
            ?? throw S3Exception.InvalidRequest($"The {PayloadHeader} header is missing.");
        return new Claim(Field("Credential"), Field("SignedHeaders"), Field("Signature"), time, payload, Malformed);

        string Field(string name) =>
            fields.Find(field => field.Before == name).After ?? throw Malformed($"{name} is missing.");

        static S3Exception Malformed(string why) => new(400, "AuthorizationHeaderMalformed", why);
    }

    private static Claim FromQuery(S3Request request, DateTimeOffset now)
    {
        if (Field("Algorithm") != SignatureV4.Algorithm)
            throw Malformed($"X-Amz-Algorithm must be {SignatureV4.Algorithm}.");
        var time = ParseTime(Field("Date")) ?? throw Malformed("X-Amz-Date must be a time such as 20240131T235959Z.");
        if (S3Request.WholeNumber(Field("Expires")) is not ({ } seconds and <= LongestLifeSeconds))
            throw Malformed($"X-Amz-Expires must be from 0 to {LongestLifeSeconds} seconds, which is a week.");
        if (now - time > TimeSpan.FromSeconds(seconds))
            throw S3Exception.AccessDenied("Request has expired");
        if (time - now > MostSkew)
            throw S3Exception.AccessDenied("Request is not yet valid");
        var payload = request.AmzHeader(PayloadHeader) ?? SignatureV4.UnsignedPayload;
        return new Claim(Field("Credential"), Field("SignedHeaders"), Field("Signature"), time, payload, Malformed);

        string Field(string name) => request.Parameter($"X-Amz-{name}") ?? throw Malformed($"X-Amz-{name} is missing.");

        static S3Exception Malformed(string why) => new(400, "AuthorizationQueryParametersError", why);
    }

    private static Caller Check(S3Request request, Claim claim, AccountStore accounts)
    {
        if (claim.Credential.Split('/') is not [var accessKey, _, var region, "s3", "aws4_request"])
            throw claim.Malformed("The credential must have the form KEY/DATE/REGION/s3/aws4_request.");
        var account = Find(accounts, accessKey);
        var signer = new SignatureV4(account.SecretKey, claim.Time, region);
        if (claim.Credential != $"{accessKey}/{signer.Scope}")
            throw claim.Malformed("The credential's date is not the request's.");
        var names = claim.SignedHeaders.Split(';');
        var mustBeSigned = request
            .Http.Request.Headers.Keys.Select(name => name.ToLowerInvariant())
            .Where(name =>
                name == "host" || (name.StartsWith("x-amz-", StringComparison.Ordinal) && name != PayloadHeader)
            );
        if (mustBeSigned.Except(names).FirstOrDefault() is { } unsigned)
            throw S3Exception.AccessDenied($"The header {unsigned} is not signed.");
        var headers = Array.ConvertAll(names, name => (name, request.Header(name) ?? ""));
        var query = SignatureV4.EscapeQuery(request.Query.Where(parameter => parameter.Name != "X-Amz-Signature"));
        // Clients differ in what they escape, and both spellings name the same key.
        return IsSignedWith(SignatureV4.EscapePath(request.Path)) || IsSignedWith(request.RawPath)
            ? new Caller(account, claim.Payload, signer, claim.Signature)
            : throw S3Exception.WrongSignature("the request");

        bool IsSignedWith(string path) =>
            SignatureV4.AreEqual(
                signer.OfRequest(request.Method, path, query, headers, claim.Payload),
                claim.Signature
            );
    }

    private static Account Find(AccountStore accounts, string accessKey) =>
        accounts.WithKey(accessKey)
        ?? throw new S3Exception(403, "InvalidAccessKeyId", "No account has this access key.");

    private static DateTimeOffset? ParseTime(string? text) =>
        DateTimeOffset.TryParseExact(
            text,
            [SignatureV4.TimeFormat, "r"],
            CultureInfo.InvariantCulture,
            DateTimeStyles.AssumeUniversal,
            out var time
        )
            ? time
            : null;

    private sealed record Claim(
        string Credential,
        string SignedHeaders,
        string Signature,
        DateTimeOffset Time,
        string Payload,
        Func<string, S3Exception> Malformed
    );
}
