using ActorStorage.Cluster;

namespace ActorStorage.Cli.Tests.Clusters;

/// <summary>Disks and journals that do not belong together.</summary>
[Collection(nameof(RealProcesses))]
public sealed class MixedUpDiskTests : IAsyncLifetime
{
    private LiveCluster Cluster { get; } = new();

    public Task InitializeAsync() => Cluster.Up("--processes", "1");

    public Task DisposeAsync() => Cluster.DisposeAsync().AsTask();

    [Fact]
    public async Task A_foreign_disk_is_named_left_untouched_and_never_read()
    {
        await using var other = new LiveCluster();
        await other.Up("--processes", "1");
        var own = SampleBytes.Of(300_000, seed: 1);
        var foreign = SampleBytes.Of(300_000, seed: 2);
        foreach (var (cluster, bytes) in new[] { (Cluster, own), (other, foreign) })
        {
            await cluster.Console($"put \"{cluster.Scratch.Write("in", bytes)}\" bucket/key");
            using (var s3 = cluster.S3())
                await s3.Put("/bucket");
            await cluster.Run("down");
        }
        Directory.Delete(Disk("n1"), recursive: true);
        Directory.Move(other.Scratch["state/nodes/n1"], Disk("n1"));
        var before = FolderCopy.Fingerprint(Disk("n1"));

        Assert.Contains("n1 is foreign", (await Cluster.Run("up", "--detach")).Succeeded().Error);

        Assert.Equal(own, await Cluster.Get("bucket/key"));
        using (var s3 = Cluster.S3())
            Assert.Equal(own[10..1000], await s3.Get("/bucket/key", "10-999"));
        var status = await Cluster.StatusWhen(now => now.Count("recoveries") == 1);
        Assert.Equal("unreachable", status.Node("n1").Text("state"));
        Assert.StartsWith("is foreign", status.Node("n1").Text("disk_problem"));
        await Cluster.Run("down");
        Assert.Equal(before, FolderCopy.Fingerprint(Disk("n1")));
    }

    [Fact]
    public async Task Up_refuses_rotated_disks_and_older_journals_and_changes_nothing()
    {
        await Cluster.Put("old", 1000);
        await Cluster.Run("down");
        Rotate("n1", "n2", "n3");
        await AssertUpIsRefused(
            "nodes/n1 belongs at nodes/n2, nodes/n2 belongs at nodes/n3, nodes/n3 belongs at nodes/n1"
        );
        Rotate("n3", "n2", "n1");

        var journal = Cluster.Scratch["state/journal.db"];
        var older = File.ReadAllBytes(Cluster.Scratch["state/journal.db"]);
        await Cluster.Up();
        await Cluster.Put("new", 2000);
        await Cluster.Run("down");
        var newer = File.ReadAllBytes(journal);
        File.WriteAllBytes(journal, older);
        // The disks know it by themselves.
        File.Delete(Cluster.Scratch["state/cluster/journal-mark"]);
        await AssertUpIsRefused(
            "the disks are ahead of the journal",
            "Put the newer journal back",
            "actorstorage salvage"
        );
        foreach (var mark in Directory.GetFiles(Cluster.State, "journal-mark", SearchOption.AllDirectories))
            File.Delete(mark);
        await AssertUpIsRefused("has obeyed supernode 2, and the journal knows 1");
        File.WriteAllBytes(journal, newer);

        var up = await Cluster.Up();
        await Cluster.AssertFilesAreExact();
        await Cluster.Put("newest", 100_000);
        await Cluster.Kill(up.Primary().Count("pid"));
        File.Delete(journal + "-wal");
        File.Delete(journal + "-shm");
        await AssertUpIsRefused("the disks are ahead of the journal");

        var disks = FolderCopy.Fingerprint(Cluster.Scratch["state/nodes"]);
        (await Cluster.Run("salvage", "--out", Cluster.Scratch["saved"])).Succeeded();
        Assert.All(["old", "new", "newest"], name =>
            Assert.Equal(Cluster.BytesOf(name), File.ReadAllBytes(Cluster.Scratch[$"saved/{name}"]))
        );
        Assert.Equal(disks, FolderCopy.Fingerprint(Cluster.Scratch["state/nodes"]));
    }

    [Fact]
    public async Task A_disk_that_is_ahead_is_left_untouched_when_it_arrives_while_the_cluster_is_up()
    {
        await Cluster.Run("down");
        await using var copy = new LiveCluster();
        FolderCopy.Of(Cluster.State, copy.State);
        await copy.Up();
        await copy.Console("write a 1kB", "write b 1kB", "write c 1kB");
        await copy.Run("down");
        var before = FolderCopy.Fingerprint(copy.Scratch["state/nodes/n1"]);
        await Cluster.Up();

        await Cluster.Console("pause n1");
        Directory.Move(Disk("n1"), Cluster.Scratch["old-n1"]);
        Directory.Move(copy.Scratch["state/nodes/n1"], Disk("n1"));
        await Cluster.Console("resume n1");

        await Cluster.StatusWhen(now => now.Node("n1").ToString().Contains("is ahead of the journal"));
        await Cluster.Run("down");
        Assert.Equal(before, FolderCopy.Fingerprint(Disk("n1")));
    }

    [Fact]
    public async Task A_cluster_whose_journal_is_deleted_stops_and_says_why()
    {
        File.Delete(Cluster.Scratch["state/journal.db"]);

        Assert.True(
            await Waiting.UntilAsync(() => Cluster.Folder.Processes.Live().Count == 0, LiveCluster.Patience, default)
        );
        Assert.Contains("another program has deleted or replaced", File.ReadAllText(Cluster.Folder.LogOf("p1")));
    }

    private string Disk(string node) => Cluster.Scratch[$"state/nodes/{node}"];

    private void Rotate(string first, string second, string third)
    {
        Directory.Move(Disk(first), Disk("held"));
        Directory.Move(Disk(second), Disk(first));
        Directory.Move(Disk(third), Disk(second));
        Directory.Move(Disk("held"), Disk(third));
    }

    private async Task AssertUpIsRefused(params string[] words)
    {
        var before = FolderCopy.Fingerprint(Cluster.State);

        var result = await Cluster.Run("up", "--detach");

        Assert.Equal(1, result.ExitCode);
        Assert.All(words, word => Assert.Contains(word, result.Error));
        Assert.Equal(before, FolderCopy.Fingerprint(Cluster.State));
    }
}
