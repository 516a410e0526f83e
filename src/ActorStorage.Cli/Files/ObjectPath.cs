using System.Text;
using ActorStorage.Emulation.Input;
using ActorStorage.S3;
using ActorStorage.S3.Storage;

namespace ActorStorage.Cli.Files;

/// <summary>BUCKET/KEY as it is typed, with or without a leading s3://. The key may be empty.</summary>
internal sealed record ObjectPath(string Bucket, string Key)
{
    private const string Scheme = "s3://";

    /// <summary>The path of a request.</summary>
    public string Target => $"/{Bucket}/{Key}";

    public static ObjectPath Parse(string typed)
    {
        var path = typed.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase) ? typed[Scheme.Length..] : typed;
        var (bucket, key) = S3Request.Split(path, '/');
        if (!CatalogNames.IsBucketName(bucket))
            throw new BadInputException(
                $"{UserText.Quote(bucket)} is no bucket's name, which {CatalogNames.BucketNameRule}"
            );
        if (Encoding.UTF8.GetByteCount(key) > S3Request.LongestKeyBytes)
            throw new BadInputException($"the key is past the limit of {S3Request.LongestKeyBytes} bytes");
        return new ObjectPath(bucket, key);
    }

    /// <summary>This path, which must name an object and not only a bucket.</summary>
    public ObjectPath WithKey() =>
        Key is not ""
            ? this
            : throw new BadInputException($"{UserText.Quote(Bucket)} names no object: the form is BUCKET/KEY");

    public override string ToString() => UserText.Printable(Key is "" ? Bucket : $"{Bucket}/{Key}");
}
