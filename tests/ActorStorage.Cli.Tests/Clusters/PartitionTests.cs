using ActorStorage.Cluster;
using ActorStorage.Cluster.Control;
using ActorStorage.Protocol.Events;

namespace ActorStorage.Cli.Tests.Clusters;

[Collection(nameof(RealProcesses))]
public class PartitionTests
{
    [Fact]
    public async Task After_partitions_and_a_stalled_supernode_there_is_one_supernode_and_a_lone_survivor_goes_on()
    {
        await using var cluster = new LiveCluster();
        var up = await cluster.Up(
            "--processes",
            "3",
            "--set",
            "network { detection = 1s, timeout = 500ms }",
            "--set",
            "cluster { active = 3, spares = 3, dispersals = 3, needed = 1 }"
        );
        await cluster.Put("before", 200_000);

        await cluster.Console("partition n1 | supernode,n2-n6");
        await cluster.StatusWhen(now => now.Node("n1").Text("state") == "unreachable" && now.Count("recoveries") > 0);
        await cluster.Put("before", 150_000);
        var status = await cluster.Console("heal", "until recovered", "status");
        Assert.DoesNotContain(status.Items("nodes"), node => node.Text("state") == "unreachable");
        await cluster.AssertFilesAreExact();

        // To the others, a process that stands still is one that is cut off. This one has the lock and the port, too.
        var stalled = status.Secondaries()[0];
        var primary = status.Primary();
        LiveCluster.Signal("STOP", stalled.Count("pid"), primary.Count("pid"));
        await Waiting.UntilAsync(
            () => cluster.Folder.Processes.Primary()?.Pid != primary.Count("pid"),
            TimeSpan.FromMinutes(3),
            default
        );
        await cluster.StatusWhen(now =>
            stalled.NodeNames().TrueForAll(id => now.Node(id).Text("state") == "unreachable")
        );
        LiveCluster.Signal("CONT", stalled.Count("pid"));
        await cluster.StatusWhen(now =>
            now.Items("nodes").TrueForAll(node => node.Text("state") is "active" or "spare")
        );
        status = await cluster.Console("until recovered", "status");
        Assert.Equal(
            status.Primary().Count("pid"),
            cluster.Folder.Processes.ReadInfos().Single(info => info.IsPrimary).Pid
        );
        Assert.Contains(status.Items("processes"), process => process.Count("pid") == stalled.Count("pid"));
        var epochs = cluster.Events().OfType<SupernodeStarted>().Select(started => started.Epoch).ToList();
        Assert.Equal(Enumerable.Range(1, epochs.Count), epochs);
        await cluster.AssertFilesAreExact();

        var survivor = status
            .Secondaries()
            .First(one => one.NodeNames().Exists(id => status.Node(id).Text("state") == "active"));
        var others = status.Items("nodes").Select(node => node.Text("id")).Except(survivor.NodeNames());
        status = await cluster.Console($"kill {string.Join(',', others)}", "status");
        Assert.Equal(survivor.Count("pid"), status.Primary().Count("pid"));
        await cluster.AssertFilesAreExact();
        using var client = new ControlClient(cluster.Folder);
        Assert.Equal(up.Text("endpoint"), (await client.SummaryAsync(default)).Endpoint);
    }
}
