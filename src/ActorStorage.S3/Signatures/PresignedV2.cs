using System.Diagnostics.CodeAnalysis;
using System.Security.Cryptography;
using System.Text;

namespace ActorStorage.S3.Signatures;

/// <summary>
/// Presigned URLs of Signature Version 2, which boto3 and version 1 of the aws command make by default.
/// </summary>
internal static class PresignedV2
{
    public const string KeyParameter = "AWSAccessKeyId";

    // These choose the operation or shape its response, so the signature covers them.
    private static readonly string[] Subresources =
    [
        "delete",
        "location",
        "partNumber",
        "uploadId",
        "uploads",
        "versionId",
    ];

    [SuppressMessage("Security", "CA5350", Justification = "The protocol fixes the algorithm.")]
    public static void Check(S3Request request, string secretKey, DateTimeOffset now)
    {
        var expires = S3Request.WholeNumber(request.Parameter("Expires"))
            ?? throw S3Exception.AccessDenied("Expires must be a time in seconds since 1970.");
        if (now.ToUnixTimeSeconds() > expires)
            throw S3Exception.AccessDenied("Request has expired");
        var headers = string.Concat(
            request
                .AmzHeaders.OrderBy(header => header.Name, StringComparer.Ordinal)
                .Select(header => $"{header.Name}:{header.Value.Trim()}\n")
        );
        var query = string.Join(
            '&',
            request
                .Query.Where(pair =>
                    Subresources.Contains(pair.Name) || pair.Name.StartsWith("response-", StringComparison.Ordinal)
                )
                .OrderBy(pair => pair.Name, StringComparer.Ordinal)
                .Select(pair => pair.Value == "" ? pair.Name : $"{pair.Name}={pair.Value}")
        );
        var path = request is { Bucket: not "", Key: "" } ? $"/{request.Bucket}/" : request.RawPath;
        var subject =
            $"{request.Method}\n{request.Header("Content-MD5")}\n{request.Header("Content-Type")}\n{expires}\n"
            + $"{headers}{path}{(query == "" ? "" : "?")}{query}";
        var signature = HMACSHA1.HashData(Encoding.UTF8.GetBytes(secretKey), Encoding.UTF8.GetBytes(subject));
        if (!SignatureV4.AreEqual(Convert.ToBase64String(signature), request.Parameter("Signature")))
            throw S3Exception.WrongSignature("the URL");
    }
}
