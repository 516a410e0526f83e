using ActorStorage.Cli.Tests.Clusters;

namespace ActorStorage.Cli.Tests.Files;

[Collection(nameof(OnServedCluster))]
public class FileCommandTests(ServedCluster served)
{
    private LiveCluster Cluster => served.Cluster;

    private TempFolder Scratch => served.Cluster.Scratch;

    [Theory]
    [InlineData("empty", 0)]
    [InlineData("../../_control/a +%2F?é#😀", 1000)]
    [InlineData("in/two/parts", 13 << 20)]
    public async Task A_file_is_put_listed_fetched_and_removed(string key, int length)
    {
        var bytes = SampleBytes.Of(length);
        var path = $"bucket-{length}/{key}";

        (await Cluster.Run("put", Scratch.Write("in", bytes), path)).Succeeded();
        var listed = (await Cluster.Run("ls", $"bucket-{length}", "--json")).Succeeded().Json.Items("objects").Single();
        (await Cluster.Run("get", $"s3://{path}", Scratch["new/out"])).Succeeded();

        Assert.Equal((key, length), (listed.Text("key"), listed.Count("bytes")));
        Assert.True(bytes.SequenceEqual(File.ReadAllBytes(Scratch["new/out"])));
        Assert.Contains(path, (await Cluster.Run("ls")).Succeeded().Output);
        Assert.Contains("BucketNotEmpty", (await Cluster.Run("rm", $"bucket-{length}")).Error);
        (await Cluster.Run("rm", path)).Succeeded();
        Assert.Equal(1, (await Cluster.Run("rm", path)).ExitCode);
        (await Cluster.Run("rm", $"bucket-{length}")).Succeeded();
    }

    [Fact]
    public async Task A_get_that_fails_leaves_the_local_file_as_it_was()
    {
        var file = Scratch.Write("kept.txt", "kept");
        Assert.Contains("stored metrics/kept.txt", (await Cluster.Run("put", file, "metrics")).Succeeded().Output);

        var get = await Cluster.Run("get", "metrics/missing", file);

        Assert.Equal((1, "kept"), (get.ExitCode, File.ReadAllText(file)));
        Assert.Contains("metrics/missing: There is no object with this key.", get.Error);
        Assert.Contains("metrics/kept.txt", (await Cluster.Run("ls")).Succeeded().Output);
    }

    [Fact]
    public async Task An_account_from_the_console_has_its_own_buckets_and_quota_and_no_secret_is_journalled()
    {
        var secret = (await Cluster.Console("account add alice 13MB")).Text("secret_key");
        (await Cluster.Run("put", Scratch.Write("small", "text"), "hers/small", "--account", "alice")).Succeeded();

        var tooMuch = await Cluster.Run(
            "put",
            Scratch.Write("large", new byte[14_000_000]),
            "hers/large",
            "--account",
            "alice"
        );

        Assert.Contains("QuotaExceeded", tooMuch.Error);
        Assert.Equal(4, (await Cluster.Console("accounts")).Items("accounts")[1].Count("used_bytes"));
        Assert.Contains("NoSuchBucket", (await Cluster.Run("ls", "hers")).Error);
        Assert.Equal(2, (await Cluster.Run("ls", "--account", "alce")).ExitCode);
        Assert.Equal(served.Up.Text("secret_key"), (await Cluster.Console("account keys default")).Text("secret_key"));
        var journal = (await Cluster.Run("replay", "latest", "--format", "jsonl")).Succeeded().Output;
        Assert.Contains("hers/small", journal);
        Assert.DoesNotContain(secret, journal);
        Assert.DoesNotContain(served.Up.Text("secret_key"), journal);
    }

    [Theory]
    [InlineData("put MISSING bucket/key", 2, "no such file")]
    [InlineData("put FOLDER bucket/key", 2, "is a folder")]
    [InlineData("put FILE Bucket/key", 2, "is no bucket's name")]
    [InlineData("get bucket MISSING", 2, "the form is BUCKET/KEY")]
    [InlineData("get bucket/key FOLDER", 2, "is a folder")]
    [InlineData("get bucket/key - --json", 2, "standard output")]
    [InlineData("get bucket/key MISSING", 1, "no cluster is up")]
    [InlineData("ls", 1, "no cluster is up")]
    public async Task Bad_input_and_a_cluster_that_is_not_up_are_named(string line, int exitCode, string error)
    {
        using var folder = new TempFolder();
        var paths = new Dictionary<string, string>
        {
            ["MISSING"] = folder["no"],
            ["FOLDER"] = folder.Root,
            ["FILE"] = folder.Write("a", ""),
        };

        var result = await Tool.Run([
            .. line.Split(' ').Select(word => paths.GetValueOrDefault(word, word)),
            "--state",
            folder["state"],
        ]);

        Assert.Equal(exitCode, result.ExitCode);
        Assert.Contains(error, result.Error);
        Assert.Equal([folder["a"]], Directory.GetFileSystemEntries(folder.Root));
    }
}
