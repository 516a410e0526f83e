using System.Text.Json;
using Amazon.S3;
using static ActorStorage.S3.Tests.TestGateway;

namespace ActorStorage.S3.Tests.Storage;

public class StoredLayoutTests
{
    private const string ETagOfNothing = "\"d41d8cd98f00b204e9800998ecf8427e\"";

    [Fact]
    public async Task The_names_and_attributes_of_the_first_release_are_still_understood()
    {
        await using var gateway = await StartAsync(bucket: false);
        var fixture = File.ReadAllText(Repository.PathOf("tests/ActorStorage.S3.Tests/Fixtures/s3-catalog-v1.json"));
        foreach (
            var (name, attributes) in JsonSerializer.Deserialize<Dictionary<string, Dictionary<string, string>>>(
                fixture
            )
        )
            await gateway.Cluster.Files.PutAsync(name, Stream.Null, () => attributes, default);
        using var alice = gateway.ClientOf(gateway.Accounts.Add("alice", null));

        var head = await alice.GetObjectMetadataAsync(
            new()
            {
                BucketName = Bucket,
                Key = "key",
                ChecksumMode = ChecksumMode.ENABLED,
            }
        );
        var upload = Assert.Single((await alice.ListMultipartUploadsAsync(Bucket)).MultipartUploads);
        var done = await alice.CompleteMultipartUploadAsync(
            new()
            {
                BucketName = Bucket,
                Key = upload.Key,
                UploadId = upload.UploadId,
                PartETags = [new(7, ETagOfNothing)],
            }
        );

        Assert.Equal(("text/csv", "blue"), (head.Headers.ContentType, head.Metadata["colour"]));
        Assert.Equal((ETagOfNothing, "AAAAAA=="), (head.ETag, head.ChecksumCRC32));
        Assert.Equal(DateTime.UnixEpoch.AddSeconds(1_700_000_001), head.LastModified?.ToUniversalTime());
        Assert.Equal(("unfinished", "AAAAAA=="), (done.Key, done.ChecksumCRC32));
    }
}
