using ActorStorage.Emulation.Scenarios;
using ActorStorage.Emulation.Status;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Protocol.Events;

namespace ActorStorage.Emulation.Tests.Lifetimes;

public class WornClusterTests
{
    private const string Worn = "failures.model = wear, run.random-crashes = false\n";

    [Theory]
    [InlineData(0.1, 10)]
    [InlineData(1.0, 16.6)]
    public void A_full_disk_lengthens_a_rebuild(double fill, double hours)
    {
        using var cluster = Start($"cluster.fill = {fill}, recovery.rebuild-time = 10h");
        var rebuiltAt = 0.0;
        cluster.Simulation.Happened += happened =>
            rebuiltAt = happened.Event is NodeRebuilt ? happened.At.Hours : rebuiltAt;

        cluster.Execute("crash n1");
        cluster.Execute("until recovered");

        Assert.Equal(hours, rebuiltAt, 0.1);
    }

    [Fact]
    public void Status_shows_wear_and_hazard_from_a_warranty_or_two_observations()
    {
        using var cluster = Start(
            """
            cluster.fill = 0
            failures.wear { p0 = 1%, warranty = 5y }
            disk-types.measured.wear { t1 = 1y, p1 = 10%, t2 = 5y, p2 = 30% }
            nodes { n2.type = measured, n3 { type = measured, age = 4y } }
            """
        );

        cluster.Execute("advance 1y");
        var early = Status(cluster).Nodes;
        cluster.Execute("advance 4y");
        var late = Status(cluster).Nodes;

        Assert.Equal(
            [0.1, 0.3, 0.5, 0.3],
            new[] { early[1], early[2], late[0], late[1] }.Select(node => Math.Round(node.Wear.Value, 6))
        );
        Assert.Equal(Math.Log(99) / 5 * 0.5, late[0].Hazard.Value, 1e-5);
    }

    [Fact]
    public void A_repaired_node_starts_new()
    {
        using var cluster = Start("failures { age = 5y, repair-time = never }");
        Assert.Equal(0.5, Status(cluster).Nodes[0].Wear.Value, 1e-6);

        cluster.Execute("crash n1");
        cluster.Execute("repair n1");

        Assert.Equal(0.01, Status(cluster).Nodes[0].Wear.Value, 1e-6);
    }

    [Fact]
    public void Puts_and_deletes_change_the_fill_and_with_it_the_hazard()
    {
        using var cluster = Start("cluster { capacity = 100kB, fill = 0 }");
        var empty = Status(cluster).Nodes[0];

        cluster.Execute("write big 297kB");
        var full = Status(cluster).Nodes[0];
        cluster.Execute("rm big");

        Assert.Equal(0.99, full.Fill, 0.001);
        Assert.Equal(1.65, full.Hazard.Value / empty.Hazard.Value, 0.01);
        Assert.Equal(empty, Status(cluster).Nodes[0]);
    }

    private static ClusterStatus Status(VirtualCluster cluster) => (ClusterStatus)cluster.Execute("status").Document;

    private static VirtualCluster Start(string settings)
    {
        var cluster = new VirtualCluster(Scenario.Parse(Worn + settings), new SimulationOptions());
        cluster.Simulation.Start();
        return cluster;
    }
}
