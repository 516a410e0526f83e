using System.Globalization;
using ActorStorage.Protocol.Storage;
using ActorStorage.S3.Bodies;

namespace ActorStorage.S3.Storage;

/// <summary>
/// What S3 keeps in a file's catalog entry. Headers go by their own names, and the rest start with "s3:".
/// </summary>
internal static class ObjectAttributes
{
    public const string UploadId = "s3:upload";
    public const string UploadKey = "s3:key";
    public const string UploadAlgorithm = "s3:checksum-algorithm";
    public const string UploadChecksumType = "s3:checksum-type";

    private const string OwnPrefix = "s3:";
    private const string ETagName = "s3:etag";
    private const string ModifiedName = "s3:modified";
    private const string ChecksumName = "s3:checksum";

    public static Dictionary<string, string> Of(
        IEnumerable<KeyValuePair<string, string>> headers,
        DateTimeOffset modified,
        string? etag = null,
        Checksum? checksum = null
    )
    {
        var attributes = new Dictionary<string, string>(headers)
        {
            [ModifiedName] = modified.ToUnixTimeSeconds().ToString(CultureInfo.InvariantCulture),
        };
        if (etag is not null)
            attributes[ETagName] = etag;
        if (checksum is not null)
            attributes[ChecksumName] = $"{checksum.Algorithm.Name} {checksum.Value}";
        return attributes;
    }

    /// <summary>
    /// The ETag, without quotes. A file stored from the console has no MD5, so its tag ends in "-1" like a multipart
    /// object's, which tells clients not to check it as one.
    /// </summary>
    public static string ETag(this StoredFile file) =>
        file.Attributes.GetValueOrDefault(ETagName) ?? $"{file.Version:x32}-1";

    public static string QuotedETag(this StoredFile file) => $"\"{file.ETag()}\"";

    public static DateTimeOffset Modified(this StoredFile file) =>
        DateTimeOffset.FromUnixTimeSeconds(S3Request.WholeNumber(file.Attributes.GetValueOrDefault(ModifiedName)) ?? 0);

    public static Checksum? Checksum(this StoredFile file) =>
        file.Attributes.GetValueOrDefault(ChecksumName)?.Split(' ') is [var algorithm, var value]
            ? new Checksum(ChecksumAlgorithm.Named(algorithm), value)
            : null;

    public static IEnumerable<KeyValuePair<string, string>> Headers(this StoredFile file) =>
        file.Attributes.Where(attribute => !attribute.Key.StartsWith(OwnPrefix, StringComparison.Ordinal));
}
