using Amazon.S3.Model;
using static ActorStorage.S3.Tests.TestGateway;

namespace ActorStorage.S3.Tests.Operations;

public class BucketTests
{
    [Fact]
    public async Task Buckets_are_made_listed_and_deleted_once_they_are_empty()
    {
        await using var gateway = await StartAsync();
        await gateway.S3.PutBucketAsync("bucket-2");
        await gateway.PutAsync("key", [1]);
        await gateway.S3.PutBucketAsync(Bucket);

        Assert.Equal(
            [Bucket, "bucket-2"],
            (await gateway.S3.ListBucketsAsync()).Buckets.Select(bucket => bucket.BucketName)
        );
        Assert.Equal("us-east-1", (await gateway.S3.HeadBucketAsync(new() { BucketName = Bucket })).BucketRegion);
        await Refused(409, "BucketNotEmpty", () => gateway.S3.DeleteBucketAsync(Bucket));
        await gateway.S3.DeleteBucketAsync("bucket-2");
        await gateway.S3.DeleteObjectAsync(Bucket, "key");
        await gateway.S3.DeleteBucketAsync(Bucket);
        await Refused(404, "NoSuchBucket", () => gateway.PutAsync("key", [1]));
        await Refused(404, "NoSuchBucket", () => gateway.GetAsync("key"));
        await Refused(404, "NoSuchBucket", () => gateway.S3.DeleteBucketAsync(Bucket));
        Assert.Empty(await gateway.Cluster.NamesAsync());
    }

    [Fact]
    public async Task A_name_that_S3_would_refuse_is_refused()
    {
        await using var gateway = await StartAsync();

        string[] names = ["ab", "Bucket", "a_b", "-ab", "a..b", ".s3", "%40alice", "10.0.0.1", "abc%0A", new('a', 64)];
        foreach (var name in names)
            await Refused(400, "InvalidBucketName", gateway.SendAsync("PUT", $"/{name}"));
    }

    [Fact]
    public async Task Pages_of_both_listings_add_up_to_what_a_plain_sort_gives()
    {
        await using var gateway = await StartAsync();
        var random = new Random(1);
        string[] pieces = ["a", "b", "/", "-", "é", "+ "];
        var keys = Enumerable
            .Range(0, 80)
            .Select(_ => string.Concat(random.GetItems(pieces, random.Next(1, 5))))
            .Concat(Enumerable.Range(0, 600).Select(number => $"a/many/{number}"))
            .Distinct()
            .Order(StringComparer.Ordinal)
            .ToList();
        foreach (var name in keys.Select(key => $"bucket/{key}").Append("bucket-2/a").Append("bucket0/a"))
            await gateway.Cluster.Files.PutAsync(name, Stream.Null, null, default);

        foreach (
            var (prefix, delimiter, most) in new[]
            {
                ("", "", 250),
                ("", "/", 3),
                ("a/", "/", 1),
                ("", "a/", 7),
                ("é", "-", 2),
                ("z", "/", 5),
            }
        )
        {
            var expected = keys.Where(key => key.StartsWith(prefix, StringComparison.Ordinal))
                .Select(key =>
                    delimiter != ""
                    && key.IndexOf(delimiter, prefix.Length, StringComparison.Ordinal) is >= 0 and var at
                        ? key[..(at + delimiter.Length)]
                        : key
                )
                .Distinct()
                .ToList();
            var first = gateway.S3.Paginators.ListObjects(
                new()
                {
                    BucketName = Bucket,
                    Prefix = prefix,
                    Delimiter = delimiter,
                    MaxKeys = most,
                }
            );
            var second = gateway.S3.Paginators.ListObjectsV2(
                new()
                {
                    BucketName = Bucket,
                    Prefix = prefix,
                    Delimiter = delimiter,
                    MaxKeys = most,
                }
            );

            Assert.Equal(
                expected,
                await first
                    .Responses.SelectMany(page => Entries(page.S3Objects, page.CommonPrefixes, most))
                    .ToListAsync()
            );
            Assert.Equal(
                expected,
                await second
                    .Responses.SelectMany(page => Entries(page.S3Objects, page.CommonPrefixes, most))
                    .ToListAsync()
            );
        }

        static IEnumerable<string> Entries(List<S3Object> objects, List<string> folders, int most)
        {
            var entries = (objects ?? [])
                .Select(entry => entry.Key)
                .Concat(folders ?? [])
                .Order(StringComparer.Ordinal)
                .ToList();
            Assert.InRange(entries.Count, 0, most);
            return entries;
        }
    }

    [Fact]
    public async Task A_listing_starts_after_a_key_escapes_on_request_and_refuses_bad_parameters()
    {
        await using var gateway = await StartAsync();
        foreach (var key in new[] { "a", "b", "c +é" })
            await gateway.PutAsync(key, [1]);

        var listing = await (
            await gateway.SendAsync("GET", "/bucket?list-type=2&start-after=b&encoding-type=url")
        ).Content.ReadAsStringAsync();
        var none = await gateway.S3.ListObjectsV2Async(new() { BucketName = Bucket, MaxKeys = 0 });

        Assert.Contains("<KeyCount>1</KeyCount>", listing);
        Assert.Contains("<Key>c%20%2B%C3%A9</Key>", listing);
        Assert.Equal((0, false), (none.KeyCount, none.IsTruncated));
        foreach (
            var query in new[]
            {
                "max-keys=-1",
                "max-keys=x",
                "encoding-type=hex",
                "list-type=2&continuation-token=%21",
            }
        )
            await Refused(400, "InvalidArgument", gateway.SendAsync("GET", $"/bucket?{query}"));
    }
}
