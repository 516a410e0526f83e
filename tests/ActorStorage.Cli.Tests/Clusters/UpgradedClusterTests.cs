using System.IO.Compression;
using System.Text;
using ActorStorage.S3;
using ActorStorage.S3.Client;

namespace ActorStorage.Cli.Tests.Clusters;

/// <summary>
/// On a state folder that the first release wrote through S3: two accounts, objects, and two multipart uploads.
/// </summary>
[Collection(nameof(RealProcesses))]
public sealed class UpgradedClusterTests
{
    private static readonly Dictionary<string, byte[]> Objects = new()
    {
        ["first/objects/0"] = [],
        ["first/objects/1"] = Pattern(1, 1),
        ["first/objects/1000"] = Pattern(1000, 2),
        ["first/objects/4096"] = Pattern(4096, 3),
        ["first/objects/300000"] = Pattern(300_000, 4),
        ["first/joined"] = Pattern((5 << 20) + 700, 20),
    };

    [Fact]
    public async Task It_opens_whole_survives_two_crashes_and_can_then_be_salvaged_without_its_journal()
    {
        await using var cluster = new LiveCluster();
        ZipFile.ExtractToDirectory(
            Repository.PathOf("tests/ActorStorage.Cluster.Tests/Fixtures/state-v1-s3.zip"),
            cluster.State
        );

        Assert.Equal("", (await cluster.Run("up", "--detach", "--processes", "1")).Succeeded().Error);
        var status = await cluster.Console("crash n2 n3", "until recovered", "status");

        Assert.Equal((2, "healthy"), (status.Count("recoveries"), status.Text("health")));
        Assert.Equal(0, (await cluster.Console("verify")).Count("files_degraded"));
        using (
            S3Connection first = cluster.S3(),
                second = cluster.S3("bea")
        )
        {
            foreach (var (name, bytes) in Objects)
                Assert.Equal(bytes, await first.Get($"/{name}"));
            Assert.Equal(Pattern(5000, 9), await second.Get("/second/café"));
            await CompleteTheUnfinishedUpload(first);
            Assert.Equal(Pattern(2000, 30), await first.Get("/first/unfinished"));
        }

        await cluster.Console("until recovered");
        await cluster.Run("down");
        File.Delete(cluster.Scratch["state/journal.db"]);
        Directory.Delete(cluster.Scratch["state/cluster"], recursive: true);
        var salvaged = (await cluster.Run("salvage", "--out", cluster.Scratch["saved"], "--json")).Succeeded().Json;

        Assert.Equal(Objects.Count + 2, salvaged.Count("files_salvaged"));
        Assert.All(Objects, one => Assert.Equal(one.Value, File.ReadAllBytes(cluster.Scratch[$"saved/{one.Key}"])));
        Assert.Equal(Pattern(2000, 30), File.ReadAllBytes(cluster.Scratch["saved/first/unfinished"]));
        Assert.Equal(Pattern(5000, 9), File.ReadAllBytes(cluster.Scratch["saved/@bea/second/café"]));
    }

    private static byte[] Pattern(int length, int seed) =>
        [.. Enumerable.Range(0, length).Select(at => (byte)(seed + (at * 7)))];

    private static async Task CompleteTheUnfinishedUpload(S3Connection s3)
    {
        var uploads = await s3.AskAsync(new(HttpMethod.Get, "/first", ("uploads", "")), default);
        var id = ("uploadId", Assert.Single(uploads.Children("Upload")).Text("UploadId"));
        var part = Assert.Single(
            (await s3.AskAsync(new(HttpMethod.Get, "/first/unfinished", id), default)).Children("Part")
        );
        var body =
            $"<CompleteMultipartUpload><Part><PartNumber>1</PartNumber><ETag>{part.Text("ETag")}</ETag></Part>"
            + "</CompleteMultipartUpload>";
        await s3.AskAsync(
            new(HttpMethod.Post, "/first/unfinished", id) { Body = Encoding.UTF8.GetBytes(body) },
            default
        );
    }
}
