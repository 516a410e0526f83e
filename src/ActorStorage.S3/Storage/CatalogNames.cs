using System.Net;
using System.Text.RegularExpressions;
using ActorStorage.S3.Accounts;

namespace ActorStorage.S3.Storage;

/// <summary>
/// Where an account's things are in the cluster's catalog. Neither an account's name nor a bucket's can hold a slash or
/// start with @ or a dot, so no key reaches outside its bucket. These names are stored: see docs/s3.md.
/// </summary>
internal readonly partial record struct CatalogNames(string Account)
{
    public const string BucketNameRule =
        "has 3 to 63 small letters, digits, dots and dashes, with a letter or digit at each end";

    public string Buckets => $".s3/buckets/{Account}/";

    public static bool IsBucketName(string name) =>
        BucketName().IsMatch(name)
        && !name.Contains("..")
        && !(name.Count('.') == 3 && IPAddress.TryParse(name, out _));

    /// <summary>The empty file that stands for a bucket or an unfinished upload.</summary>
    public static bool IsMarker(string name) => name.Split('/') is [".s3", "buckets" or "uploads", _, _, ..];

    /// <returns>What the names of the bucket's objects begin with, if this is a bucket's marker.</returns>
    public static string? ObjectsOfMarker(string name) =>
        name.Split('/') is [".s3", "buckets", var account, var bucket]
            ? new CatalogNames(account).Objects(bucket)
            : null;

    public string Bucket(string bucket) => Buckets + bucket;

    /// <summary>The first account's objects go by BUCKET/KEY, at the console as in put and get.</summary>
    public string Objects(string bucket) => Account == AccountStore.FirstName ? $"{bucket}/" : $"@{Account}/{bucket}/";

    public string Uploads(string bucket) => $".s3/uploads/{Account}/{bucket}/";

    public string Parts(string bucket) => $".s3/parts/{Account}/{bucket}/";

    [GeneratedRegex(@"^[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]\z")]
    private static partial Regex BucketName();
}
