using System.Text;
using System.Xml.Linq;
using ActorStorage.Protocol.Storage;
using ActorStorage.S3.Bodies;
using ActorStorage.S3.Signatures;
using ActorStorage.S3.Storage;
using Microsoft.AspNetCore.Http;

namespace ActorStorage.S3.Operations;

/// <summary>A request whose signature is good. Every name that it reaches is under its own account.</summary>
internal sealed record S3Call(S3Request Request, Caller Caller, ObjectStore Store, TimeProvider Clock)
{
    private const long LargestBody = 5L << 30;

    public CatalogNames Names => new(Caller.Account.Name);

    public HttpResponse Response => Request.Http.Response;

    public CancellationToken Cancellation => Request.Http.RequestAborted;

    public string ObjectName => NameOf(Request.Bucket, Request.Key);

    public string NameOf(string bucket, string key) =>
        Encoding.UTF8.GetByteCount(key) <= S3Request.LongestKeyBytes
            ? Names.Objects(bucket) + key
            : throw new S3Exception(
                400,
                "KeyTooLongError",
                $"A key can have at most {S3Request.LongestKeyBytes} bytes."
            );

    public async Task RequireBucketAsync(string bucket)
    {
        if (!CatalogNames.IsBucketName(bucket) || await Store.FindAsync(Names.Bucket(bucket), Cancellation) is null)
            throw new S3Exception(404, "NoSuchBucket", "This account has no bucket of that name.");
    }

    /// <summary>Stores a body as an object or a part, within the account's quota.</summary>
    public async Task<StoredFile> StoreAsync(
        string name,
        CheckedBody body,
        IEnumerable<KeyValuePair<string, string>> headers
    )
    {
        var length = body.StatedLength
            ?? throw new S3Exception(411, "MissingContentLength", "The body's length must be stated.");
        if (length > LargestBody)
            throw new S3Exception(
                400,
                "EntityTooLarge",
                "One request can store at most 5 GiB. Use a multipart upload."
            );
        using var reserved = await Store.ReserveAsync(Caller.Account, name, length, Cancellation);
        return await Store.Files.PutAsync(
            name,
            body,
            () => ObjectAttributes.Of(headers, Clock.GetUtcNow(), body.ETag, body.Checksum),
            Cancellation
        );
    }

    /// <summary>Stores a file without bytes that stands for a bucket or an upload.</summary>
    public Task MarkAsync(string name, IEnumerable<KeyValuePair<string, string>> attributes) =>
        Store.Files.PutAsync(name, Stream.Null, () => ObjectAttributes.Of(attributes, Clock.GetUtcNow()), Cancellation);

    public Task SendAsync(string root, params object?[] content) =>
        S3Xml.SendAsync(Response, S3Xml.Element(root, content));

    public void SendChecksum(Checksum? checksum)
    {
        if (checksum is null)
            return;
        Response.Headers[checksum.Algorithm.Header] = checksum.Value;
        Response.Headers["x-amz-checksum-type"] = checksum.Type;
    }

    public static XElement? ChecksumField(StoredFile file) =>
        file.Checksum() is { } checksum ? S3Xml.Element(checksum.Algorithm.Field, checksum.Value) : null;
}
