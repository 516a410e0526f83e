using System.Security.Cryptography;
using Amazon.S3;
using Amazon.S3.Model;
using Amazon.S3.Transfer;
using static ActorStorage.S3.Tests.TestGateway;

namespace ActorStorage.S3.Tests.Operations;

public sealed class MultipartTests : IAsyncLifetime
{
    private static readonly byte[] Large = SampleBytes.Of(5 << 20),
        Small = SampleBytes.Of(1000, seed: 2);

    private TestGateway Gateway { get; set; }

    public async Task InitializeAsync() => Gateway = await StartAsync();

    public async Task DisposeAsync() => await Gateway.DisposeAsync();

    [Fact]
    public async Task The_listed_parts_become_the_object_and_the_others_go()
    {
        await Gateway.PutAsync("key", [1]);
        var id = (
            await Gateway.S3.InitiateMultipartUploadAsync(
                new()
                {
                    BucketName = Bucket,
                    Key = "key",
                    ContentType = "video/mp4",
                }
            )
        ).UploadId;
        await PartAsync(id, 2, Small);
        var last = await PartAsync(id, 9, Small);
        await PartAsync(id, 5, Small);
        var first = await PartAsync(id, 2, Large);
        var pages = Gateway.S3.Paginators.ListParts(
            new()
            {
                BucketName = Bucket,
                Key = "key",
                UploadId = id,
                MaxParts = 2,
            }
        );
        Assert.Equal([2, 5, 9], await pages.Parts.Select(part => part.PartNumber).ToListAsync());
        Assert.Equal([1], await Gateway.GetAsync("key"));

        var (done, repeated) = (await CompleteAsync(id, first, last), await CompleteAsync(id, first, last));

        var digestOfDigests = SampleBodies.Md5([.. SampleBodies.Md5(Large), .. SampleBodies.Md5(Small)]);
        Assert.Equal($"\"{Convert.ToHexStringLower(digestOfDigests)}-2\"", done.ETag);
        Assert.Equal(done.ETag, repeated.ETag);
        Assert.Equal("video/mp4", (await Gateway.S3.GetObjectMetadataAsync(Bucket, "key")).Headers.ContentType);
        var across = new ByteRange(Large.Length - 5, Large.Length + 4);
        var range = await BytesOf(
            Gateway.S3.GetObjectAsync(
                new()
                {
                    BucketName = Bucket,
                    Key = "key",
                    ByteRange = across,
                }
            )
        );
        Assert.Equal([.. Large[^5..], .. Small[..5]], range);
        Assert.Equal(
            Small,
            await BytesOf(
                Gateway.S3.GetObjectAsync(
                    new()
                    {
                        BucketName = Bucket,
                        Key = "key",
                        PartNumber = 2,
                    }
                )
            )
        );
        Assert.Equal([".s3/buckets/default/bucket", "bucket/key"], await Gateway.Cluster.NamesAsync());
    }

    [Fact]
    public async Task A_wrong_list_of_parts_is_refused_and_an_abort_leaves_nothing()
    {
        var id = await BeginAsync("key");
        var (first, second) = (await PartAsync(id, 1, Small), await PartAsync(id, 2, Small));

        await Refused(400, "EntityTooSmall", () => CompleteAsync(id, first, second));
        await Refused(400, "InvalidPart", () => CompleteAsync(id, new PartETag(3, first.ETag)));
        await Refused(400, "InvalidPart", () => CompleteAsync(id, new PartETag(1, "\"other\"")));
        await Refused(400, "InvalidPartOrder", () => CompleteAsync(id, first, first));
        await Refused(400, "InvalidArgument", () => PartAsync(id, 10_001, Small));
        await Refused(404, "NoSuchUpload", () => Gateway.S3.AbortMultipartUploadAsync(Bucket, "other-key", id));
        await Gateway.S3.AbortMultipartUploadAsync(Bucket, "key", id);
        await Refused(404, "NoSuchUpload", () => PartAsync(id, 1, Small));
        await Refused(404, "NoSuchUpload", () => CompleteAsync(id, first));
        Assert.Equal([".s3/buckets/default/bucket"], await Gateway.Cluster.NamesAsync());
    }

    [Fact]
    public async Task Unfinished_uploads_are_listed_by_key_and_go_with_their_bucket()
    {
        foreach (var key in new[] { "z", "a/1", "key", "a/2" })
            await BeginAsync(key);
        await PartAsync(await BeginAsync("key"), 1, Small);

        var pages = Gateway.S3.Paginators.ListMultipartUploads(new() { BucketName = Bucket, MaxUploads = 1 });
        var folded = await Gateway.S3.ListMultipartUploadsAsync(
            new ListMultipartUploadsRequest { BucketName = Bucket, Delimiter = "/" }
        );

        Assert.Equal(["a/1", "a/2", "key", "key", "z"], await pages.Uploads.Select(upload => upload.Key).ToListAsync());
        Assert.Equal(["a/"], folded.CommonPrefixes);
        Assert.Empty(await Gateway.KeysAsync());
        await Gateway.S3.DeleteBucketAsync(Bucket);
        Assert.Empty(await Gateway.Cluster.NamesAsync());
    }

    [Fact]
    public async Task A_part_can_be_a_range_of_another_object()
    {
        await Gateway.PutAsync("source", Small);
        var copy = new CopyPartRequest
        {
            SourceBucket = Bucket,
            SourceKey = "source",
            DestinationBucket = Bucket,
            DestinationKey = "key",
            UploadId = await BeginAsync("key"),
            PartNumber = 1,
            FirstByte = 10,
            LastByte = 1000,
        };

        await Refused(400, "InvalidArgument", () => Gateway.S3.CopyPartAsync(copy));
        copy.LastByte = 999;
        await CompleteAsync(copy.UploadId, new PartETag(1, (await Gateway.S3.CopyPartAsync(copy)).ETag));

        Assert.Equal(Small[10..], await Gateway.GetAsync("key"));
    }

    [Fact]
    public async Task The_SDKs_transfer_utility_uploads_in_parts_with_a_composite_checksum()
    {
        using var transfers = new TransferUtility(
            Gateway.S3,
            new TransferUtilityConfig { MinSizeBeforePartUpload = Large.Length }
        );
        byte[] whole = [.. Large, .. Small];

        await transfers.UploadAsync(
            new TransferUtilityUploadRequest
            {
                BucketName = Bucket,
                Key = "key",
                InputStream = new MemoryStream(whole),
                PartSize = Large.Length,
                ChecksumAlgorithm = ChecksumAlgorithm.SHA256,
            }
        );

        var head = await Gateway.S3.GetObjectMetadataAsync(
            new()
            {
                BucketName = Bucket,
                Key = "key",
                ChecksumMode = ChecksumMode.ENABLED,
            }
        );
        var ofParts = SHA256.HashData([.. SHA256.HashData(Large), .. SHA256.HashData(Small)]);
        Assert.Equal($"{Convert.ToBase64String(ofParts)}-2", head.ChecksumSHA256);
        Assert.Equal(SampleBodies.Md5(whole), SampleBodies.Md5(await Gateway.GetAsync("key")));
    }

    [Fact]
    public async Task A_checksum_of_the_full_object_is_checked_when_the_upload_is_completed()
    {
        var id = (
            await Gateway.S3.InitiateMultipartUploadAsync(
                new()
                {
                    BucketName = Bucket,
                    Key = "key",
                    ChecksumAlgorithm = ChecksumAlgorithm.CRC32,
                    ChecksumType = ChecksumType.FULL_OBJECT,
                }
            )
        ).UploadId;
        var complete = new CompleteMultipartUploadRequest
        {
            BucketName = Bucket,
            Key = "key",
            UploadId = id,
            PartETags = [await PartAsync(id, 1, Large), await PartAsync(id, 2, Small)],
            ChecksumCRC32 = "AAAAAA==",
        };

        await Refused(400, "BadDigest", () => Gateway.S3.CompleteMultipartUploadAsync(complete));
        Assert.Empty(await Gateway.KeysAsync());
        complete.ChecksumCRC32 = (await Gateway.PutAsync("whole", [.. Large, .. Small])).ChecksumCRC32;

        Assert.Equal(complete.ChecksumCRC32, (await Gateway.S3.CompleteMultipartUploadAsync(complete)).ChecksumCRC32);
    }

    private async Task<string> BeginAsync(string key) =>
        (await Gateway.S3.InitiateMultipartUploadAsync(Bucket, key)).UploadId;

    private async Task<PartETag> PartAsync(string id, int number, byte[] bytes) =>
        new(
            await Gateway.S3.UploadPartAsync(
                new()
                {
                    BucketName = Bucket,
                    Key = "key",
                    UploadId = id,
                    PartNumber = number,
                    InputStream = new MemoryStream(bytes),
                }
            )
        );

    private Task<CompleteMultipartUploadResponse> CompleteAsync(string id, params PartETag[] parts) =>
        Gateway.S3.CompleteMultipartUploadAsync(
            new()
            {
                BucketName = Bucket,
                Key = "key",
                UploadId = id,
                PartETags = [.. parts],
            }
        );
}
