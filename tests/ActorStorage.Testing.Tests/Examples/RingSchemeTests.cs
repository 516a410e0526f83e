using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Messages;
using ActorStorage.Testing;
using Akka.TestKit.Xunit2;

namespace Examples;

public class RingSchemeTests : TestKit
{
    private const string Scenario = """
        cluster { active = 8, spares = 2, dispersals = 3, needed = 2 }
        failures { model = none, repair-time = never }
        recovery { rebuild-time = 10h, install-time = 2h }
        """;

    private static readonly Rules Ring = new() { Placement = new RingScheme(places: 8, size: 3) };

    [Fact]
    public void A_file_survives_two_crashes_that_are_far_apart()
    {
        using var cluster = new TestCluster(Scenario, Ring);
        cluster.Store("a", [1, 2, 3]);

        cluster.Run("crash n1 n5");
        cluster.ExpectRecovery(within: Duration.FromHours(12));

        Assert.Equal([1, 2, 3], cluster.Read("a"));
        Assert.True(cluster.IsBalanced && cluster.IsUnsaturated);
        cluster.HealAndAssertInvariants();
    }

    [Fact]
    public void Two_neighbours_lose_their_data()
    {
        using var cluster = new TestCluster(Scenario, Ring);

        cluster.Run("crash n8 n1");

        Assert.Equal(CollapseCause.DataLost, cluster.ExpectEvent<ClusterCollapsed>().Cause);
        cluster.AssertInvariants();
    }

    [Fact]
    public void The_spare_waits_for_every_committee_in_whatever_order_they_report()
    {
        using var cluster = new TestCluster(Scenario, Ring);
        var reports = cluster.Hold(sent => sent.Message is Recovered);
        cluster.Run("crash n3");
        cluster.Advance(Duration.FromHours(10));
        Assert.Equal(3, reports.Messages.Count);

        // The last two arrive in reverse, and the first is lost until a time-out asks for it again.
        reports.Release(reports.Messages.Skip(1).Reverse());

        cluster.ExpectMessage<Contents>();
        Assert.Equal(Duration.FromHours(10) + Duration.FromSeconds(5), cluster.Now);
    }

    [Fact]
    public void The_supernode_tells_a_coordinator_the_members_of_the_committee()
    {
        var (n1, n2, n3) = (new NodeId(1), new NodeId(2), new NodeId(3));
        var supernode = ProbedMachine.Supernode(this, Scenario, Ring);
        supernode.Tell(NodeId.Client, new Start());
        supernode[n2].ExpectMsg<InitActive>();

        supernode.Tell(n1, new Crash(Life: 1));

        Assert.Equal([n1, n2, n3], supernode[n2].ExpectMsg<HelpRecover>().Members);
    }
}
