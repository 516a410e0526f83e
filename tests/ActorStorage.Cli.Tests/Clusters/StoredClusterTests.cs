using System.Diagnostics;
using ActorStorage.Cluster.Disks;

namespace ActorStorage.Cli.Tests.Clusters;

/// <summary>On a state folder that version 1 wrote: its plan, its journal and the disks of three nodes.</summary>
[Collection(nameof(RealProcesses))]
public sealed class StoredClusterTests : IAsyncLifetime
{
    private const string Fixture = "tests/ActorStorage.Cluster.Tests/Fixtures/state-v1";

    private LiveCluster Cluster { get; } = new();

    public Task InitializeAsync()
    {
        var source = Repository.PathOf(Fixture);
        foreach (var file in Directory.GetFiles(source, "*", SearchOption.AllDirectories))
            Cluster.Scratch.Write(Path.Combine("state", Path.GetRelativePath(source, file)), File.ReadAllBytes(file));
        return Task.CompletedTask;
    }

    public Task DisposeAsync() => Cluster.DisposeAsync().AsTask();

    [Fact]
    public async Task Up_finds_what_was_stored_even_when_a_disk_is_gone_and_new_spares_join_in_order()
    {
        Directory.Delete(Cluster.Scratch["state/nodes/n1"], recursive: true);
        await Cluster.Up("--processes", "1");

        Assert.Equal(Enumerable.Range(0, 100).Select(number => (byte)number), await Cluster.Get("counting"));
        var status = await Cluster.Console("add-spare 3", "crash n2", "until recovered", "status");
        Assert.Equal(
            ["active", "crashed", "active", "active", "spare", "spare"],
            status.Items("nodes").Select(node => node.Text("state"))
        );
        await Cluster.Run("down");
        foreach (var (was, now) in new[] { ("n1", "n1"), ("n2", "n4") })
        {
            var folder = Cluster.Scratch[$"state/nodes/{now}"];
            using var disk = new DiskReader(folder, DiskIdentity.Of(folder).Owner);
            var pieces = PieceFiles.In(Repository.PathOf($"{Fixture}/nodes/{was}"), prefix: "").ToList();
            Assert.Equal(2, pieces.Count);
            Assert.All(pieces, piece =>
                Assert.Equal(File.ReadAllBytes(piece.File.FullName), disk.ReadSound(piece.Key))
            );
        }
    }

    [Fact]
    public async Task A_scenario_that_can_be_read_only_once_is_the_one_that_comes_up()
    {
        await using var cluster = new LiveCluster();
        var pipe = cluster.Scratch["scenario"];
        using (var mkfifo = Process.Start("mkfifo", [pipe]))
            await mkfifo.WaitForExitAsync();
        var writing = Task.Run(() => File.WriteAllText(pipe, "cluster.spares = 5"));

        var up = await cluster.Up(pipe, "--processes", "1");

        await writing;
        Assert.Equal(6 + 5, up.Primary().NodeNames().Count);
    }

    [Fact]
    public async Task A_cluster_that_collapsed_with_a_node_out_of_reach_comes_up_again_and_serves_reads()
    {
        await Cluster.Up("--processes", "1", "--set", "network.detection=1s");
        await Cluster.Console("write doomed 10B", "add-spare", "until recovered", "pause n4");
        await Cluster.StatusWhen(now => now.Node("n4").Text("state") == "unreachable");
        await Cluster.Console("corrupt n1 doomed", "corrupt n2 doomed");
        await Cluster.TryConsole("read doomed");
        await Cluster.StatusWhen(now => now.Flag("collapsed"));
        await Cluster.Run("down");

        Assert.Contains("has collapsed", (await Cluster.Run("up", "--detach")).Succeeded().Error);
        await Cluster.Console("until recovered");
        Assert.Equal(Enumerable.Range(0, 100).Select(number => (byte)number), await Cluster.Get("counting"));
    }

    [Theory]
    [InlineData("cluster.needed=1")]
    [InlineData("cluster.spares=1")]
    [InlineData("cluster.piece-size=1MiB")]
    [InlineData("cluster.scheme=groups")]
    [InlineData("cluster.fill=0.1")]
    public async Task A_change_that_would_misread_the_disks_is_refused(string change)
    {
        var plan = File.ReadAllText(Cluster.Folder.PlanPath);
        var result = await Cluster.Run("up", "--detach", "--set", change);

        Assert.Equal(2, result.ExitCode);
        Assert.Contains($"{change.Split('=')[0]} cannot change", result.Error);
        Assert.Equal(plan, File.ReadAllText(Cluster.Folder.PlanPath));
    }

    [Theory]
    [InlineData("cluster/cluster.json", "could not use the disks")]
    [InlineData("journal.db", "the disks are ahead of the journal")]
    public async Task Disks_without_their_catalog_are_left_alone(string lost, string cause)
    {
        File.Delete(Cluster.Scratch[$"state/{lost}"]);
        var result = await Cluster.Run("up", "--detach", "--processes", "1");

        Assert.Equal(1, result.ExitCode);
        Assert.Contains(cause, result.Error);
        Assert.Equal(
            6,
            Directory.GetFiles(Cluster.Scratch["state/nodes"], "*.piece", SearchOption.AllDirectories).Length
        );
        Assert.Empty(Cluster.Folder.Processes.Live());
    }
}
