using static ActorStorage.S3.Tests.TestGateway;

namespace ActorStorage.S3.Tests;

public class FaultTests
{
    private const string OneCommittee = "cluster { active = 5, spares = 2 }\n";

    private static readonly byte[] Bytes = SampleBytes.Of(1_000_000);

    [Fact]
    public async Task Objects_are_read_and_written_while_nodes_are_down_and_after_spares_have_taken_over()
    {
        await using var gateway = await StartAsync(OneCommittee);
        await gateway.PutAsync("before", Bytes);

        await gateway.Cluster.ExecuteAsync("crash n1 n2", "advance 1s");
        await gateway.PutAsync("during", Bytes);
        Assert.Equal(Bytes, await gateway.GetAsync("before"));
        await gateway.Cluster.ExecuteAsync("until recovered", "crash n3 n4", "advance 1s");

        Assert.Equal(Bytes, await gateway.GetAsync("before"));
        Assert.Equal(Bytes, await gateway.GetAsync("during"));
    }

    [Fact]
    public async Task A_full_cluster_refuses_a_write_and_keeps_the_old_object()
    {
        await using var gateway = await StartAsync();
        await gateway.PutAsync("key", [1]);
        await gateway.Cluster.ExecuteAsync("disk-full all");

        await Refused(507, "InsufficientStorage", () => gateway.PutAsync("key", Bytes));
        await Refused(507, "InsufficientStorage", () => gateway.S3.CopyObjectAsync(Bucket, "key", Bucket, "copy"));

        Assert.Equal([1], await gateway.GetAsync("key"));
    }

    [Fact]
    public async Task A_collapsed_cluster_refuses_writes_and_says_that_an_object_is_lost()
    {
        await using var gateway = await StartAsync(OneCommittee);
        await gateway.PutAsync("key", Bytes);
        await gateway.Cluster.ExecuteAsync("crash n1-n3", "advance 1m");

        await Refused(503, "ServiceUnavailable", () => gateway.PutAsync("new", Bytes));
        await Refused(503, "ServiceUnavailable", () =>
            gateway.S3.DeleteObjectsAsync(new() { BucketName = Bucket, Objects = [new() { Key = "key" }] })
        );
        await Refused(500, "InternalError", () => gateway.GetAsync("key"));
    }

    [Fact]
    public async Task Paused_nodes_make_an_object_unavailable_until_they_go_on()
    {
        await using var gateway = await StartAsync(OneCommittee + "recovery.on-no-spare = wait");
        await gateway.PutAsync("key", Bytes);
        await gateway.Cluster.ExecuteAsync("pause n1-n3", "advance 1m");
        gateway.Cluster.FastForward = true;

        await Refused(503, "ServiceUnavailable", () => gateway.GetAsync("key"));
        await Refused(503, "ServiceUnavailable", () => gateway.PutAsync("key", [1]));
        gateway.Cluster.FastForward = false;
        await gateway.Cluster.ExecuteAsync("resume all", "advance 1m");

        Assert.Equal(Bytes, await gateway.GetAsync("key"));
    }

    [Fact]
    public async Task A_cluster_that_stands_still_gets_an_error_and_no_endless_wait()
    {
        await using var gateway = await StartAsync(patience: TimeSpan.FromMilliseconds(50), bucket: false);
        await gateway.Cluster.ExecuteAsync("drop 100%");

        await Refused(503, "ServiceUnavailable", () => gateway.S3.PutBucketAsync(Bucket));
    }

    [Fact]
    public async Task An_object_that_is_lost_in_the_middle_of_a_get_breaks_the_connection()
    {
        await using var gateway = await StartAsync(OneCommittee);
        // More than the sockets can buffer, so that the gateway cannot have sent it all.
        await gateway.Cluster.Files.PutAsync("bucket/key", new MemoryStream(new byte[48 << 20]), null, default);
        using var begun = await gateway.SendAsync("GET", "/bucket/key");

        await gateway.Cluster.ExecuteAsync("crash n1-n3", "advance 1m");

        Assert.True(begun.IsSuccessStatusCode);
        await Assert.ThrowsAsync<HttpRequestException>(() => begun.Content.CopyToAsync(Stream.Null));
    }
}
