using System.Xml.Linq;

namespace ActorStorage.S3.Client;

internal sealed record ListedBucket(string Name, DateTime Created);

internal sealed record ListedObject(string Bucket, string Key, long Bytes, DateTime Modified, string Etag);

/// <summary>Follows a listing through its pages.</summary>
internal sealed class S3Listings(S3Connection s3, CancellationToken cancellation)
{
    public IAsyncEnumerable<ListedBucket> BucketsAsync() =>
        PagesAsync(new(HttpMethod.Get, "/"), "ContinuationToken")
            .SelectMany(page => page.Children("Buckets").Elements())
            .Select(bucket => new ListedBucket(
                bucket.Text("Name")!,
                (DateTime)bucket.Children("CreationDate").Single()
            ));

    public IAsyncEnumerable<ListedObject> ObjectsAsync(string bucket, string prefix) =>
        PagesAsync(new(HttpMethod.Get, $"/{bucket}", ("list-type", "2"), ("prefix", prefix)), "NextContinuationToken")
            .SelectMany(page => page.Children("Contents"))
            .Select(entry => new ListedObject(
                bucket,
                entry.Text("Key")!,
                (long)entry.Children("Size").Single(),
                (DateTime)entry.Children("LastModified").Single(),
                entry.Text("ETag")!.Trim('"')
            ));

    private async IAsyncEnumerable<XElement> PagesAsync(OutgoingRequest request, string tokenField)
    {
        var page = await s3.AskAsync(request, cancellation);
        yield return page;
        while (page.Text(tokenField) is { } token)
        {
            var next = request with { Query = [.. request.Query, ("continuation-token", token)] };
            page = await s3.AskAsync(next, cancellation);
            yield return page;
        }
    }
}
