using ActorStorage.Protocol;
using ActorStorage.S3.Bodies;
using ActorStorage.S3.Storage;
using Microsoft.AspNetCore.Http;
using static ActorStorage.S3.S3Xml;

namespace ActorStorage.S3.Operations;

/// <summary>
/// The operations on buckets. Each account has its own namespace of buckets, so it cannot even learn that another
/// account's exists.
/// </summary>
internal static class Buckets
{
    public const string Region = "us-east-1";

    private const int MostInPage = 10_000;

    public static async Task ListAsync(S3Call call)
    {
        var prefix = call.Request.Parameter("prefix");
        var after = call.Request.Parameter("continuation-token");
        var query = new KeyQuery(
            prefix ?? "",
            Delimiter: "",
            after ?? "",
            call.Request.Count("max-buckets", MostInPage)
        );
        var page = await KeyPage.ReadAsync(call.Store, call.Names.Buckets, query, call.Cancellation);
        await call.SendAsync(
            "ListAllMyBucketsResult",
            Owner("Owner", call.Names.Account),
            Element(
                "Buckets",
                page.Entries.Select(bucket =>
                    Element(
                        "Bucket",
                        Element("Name", bucket.Key),
                        Element("CreationDate", Time(Assertion.NotNull(bucket.File).Modified()))
                    )
                )
            ),
            Optional("ContinuationToken", page.IsTruncated ? page.Entries[^1].Key : null),
            Optional("Prefix", prefix)
        );
    }

    /// <summary>Making a bucket again succeeds and changes nothing, as in S3's first region.</summary>
    public static async Task CreateAsync(S3Call call)
    {
        var bucket = call.Request.Bucket;
        if (!CatalogNames.IsBucketName(bucket))
            throw new S3Exception(400, "InvalidBucketName", $"A bucket's name {CatalogNames.BucketNameRule}.");
        // The body can only name a region, and any will do.
        await RequestBodies.ReadDocumentAsync(call.Request, call.Caller, Checksum.StatedIn(call.Request));
        var marker = call.Names.Bucket(bucket);
        using var sharedLock = await call.Store.Locks.TakeAsync(marker, exclusive: false, call.Cancellation);
        if (await call.Store.FindAsync(marker, call.Cancellation) is null)
            await call.MarkAsync(marker, []);
        call.Response.Headers.Location = $"/{bucket}";
    }

    public static Task HeadAsync(S3Call call)
    {
        call.Response.Headers["x-amz-bucket-region"] = Region;
        return Task.CompletedTask;
    }

    /// <summary>S3 states its first region as no constraint at all.</summary>
    public static Task LocateAsync(S3Call call) => call.SendAsync("LocationConstraint");

    /// <summary>Unfinished uploads go with the bucket.</summary>
    public static async Task DeleteAsync(S3Call call)
    {
        var bucket = call.Request.Bucket;
        var store = call.Store;
        // Once without the lock, so that a bucket in use gets its answer without a wait.
        await RequireEmptyAsync(call, bucket);
        var marker = call.Names.Bucket(bucket);
        using var exclusiveLock = await store.Locks.TakeAsync(marker, exclusive: true, call.Cancellation);
        await RequireEmptyAsync(call, bucket);
        await store.RemoveUnderAsync(call.Names.Parts(bucket), call.Cancellation);
        await store.RemoveUnderAsync(call.Names.Uploads(bucket), call.Cancellation);
        await store.RemoveAsync(marker, call.Cancellation);
        call.Response.StatusCode = StatusCodes.Status204NoContent;
    }

    private static async Task RequireEmptyAsync(S3Call call, string bucket)
    {
        await call.RequireBucketAsync(bucket);
        if (await call.Store.FirstUnderAsync(call.Names.Objects(bucket), call.Cancellation) is not null)
            throw new S3Exception(409, "BucketNotEmpty", "The bucket still holds objects.");
    }
}
