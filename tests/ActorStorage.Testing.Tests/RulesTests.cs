using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Placement;
using Examples;
using static ActorStorage.Tests.Names;

namespace ActorStorage.Testing.Tests;

public class RulesTests
{
    [Fact]
    public void A_scheme_of_ones_own_places_the_files_in_a_cluster_too_large_for_the_default()
    {
        var rules = new Rules { Placement = new RingScheme(40, 5) };
        using var cluster = new TestCluster(QuietCluster + "cluster.active = 40", rules);

        cluster.Store("a", [1]);
        cluster.Store("b", [2]);

        Assert.Equal(NodeIds(2, 3, 4, 5, 6), cluster.HoldersOf("b"));
    }

    [Theory]
    [InlineData(5, 4, "Committee 0 must have 5 different places")]
    [InlineData(4, 5, "not [0, 1, 2, 3, 0]")]
    [InlineData(6, 5, "Committee 1 must have 5 different places from 0 to 4")]
    [InlineData(0, 5, "1 to 1000000 committees")]
    public void A_scheme_that_does_not_fit_is_refused_at_the_start(int places, int size, string cause)
    {
        var rules = new Rules { Placement = new RingScheme(places, size) };

        Assert.Contains(cause, Assert.Throws<ArgumentException>(() => new TestCluster(QuietCluster, rules)).Message);
    }

    [Fact]
    public void Choices_of_ones_own_pick_the_coordinator_and_the_spare()
    {
        var rules = new Rules { CoordinatorChoice = new Always(N(4)), SpareChoice = new Always(N(8)) };
        using var cluster = new TestCluster(QuietCluster + "cluster.spares = 3", rules);

        cluster.Run("crash n1");

        Assert.Equal(N(4), cluster.ExpectMessage<HelpRecover>().To);
        Assert.Equal(N(8), cluster.ExpectEvent<NodeReplaced>().Spare);
    }

    [Fact]
    public void A_spare_choice_that_picks_an_active_fails_the_test()
    {
        using var cluster = new TestCluster(QuietCluster, new Rules { SpareChoice = new Always(N(2)) });

        cluster.Run("crash n1");

        Assert.Contains(
            "not a free spare",
            Assert.Throws<InvalidOperationException>(() => cluster.ExpectRecovery()).Message
        );
    }

    [Fact]
    public void A_lifetime_of_ones_own_holds_for_every_node_and_counts_its_age()
    {
        using var cluster = new TestCluster(
            QuietCluster + "nodes.n3.age = 60h",
            new Rules { Lifetime = new FixedLifetime(100) }
        );

        Assert.Equal((N(3), Hours(40)), (cluster.ExpectEvent<NodeCrashed>().Node, cluster.Now));
        cluster.ExpectEvent<NodeCrashed>();
        Assert.Equal(Hours(100), cluster.Now);
    }

    internal sealed class Always(NodeId node) : ICoordinatorChoice, ISpareChoice
    {
        public NodeId Choose(ReadOnlySpan<Candidate> candidates) => node;

        public NodeId Choose(IReadOnlyList<NodeId> spares, int rack, Func<NodeId, int> rackOf) => node;
    }
}
