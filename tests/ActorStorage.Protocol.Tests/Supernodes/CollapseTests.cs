using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Messages;
using ActorStorage.Testing;
using static ActorStorage.Tests.Names;

namespace ActorStorage.Protocol.Tests.Supernodes;

public class CollapseTests
{
    private static readonly byte[] Bytes = SampleBytes.Of(5000);

    [Fact]
    public void Data_is_lost_for_exactly_those_sets_of_crashes_that_leave_fewer_than_are_needed()
    {
        for (var set = 1; set < 1 << 5; set++)
        {
            var crashed = NodeIds(1, 2, 3, 4, 5).Where(node => (set & (1 << (node.Number - 1))) != 0).ToList();
            using var cluster = StartWithFile("cluster.spares = 5");
            cluster.Run($"crash {string.Join(' ', crashed)}");

            cluster.Advance(Hours(12));

            Assert.Equal(crashed.Count > 2 ? CollapseCause.DataLost : null, cluster.Collapse?.Cause);
            if (crashed.Count > 2)
                Assert.Throws<IOException>(() => cluster.Read("a"));
            else
                Assert.Equal(Bytes, cluster.Read("a"));
            Assert.Equal(crashed.Count > 2 ? 5 - crashed.Count : 5, cluster.HoldersOf("a").Count);
            cluster.HealAndAssertInvariants();
        }
    }

    [Fact]
    public void The_lack_of_a_spare_collapses_the_cluster_when_the_rebuild_ends_and_loses_no_file()
    {
        using var cluster = StartWithFile("cluster.spares = 0");
        cluster.Run("crash n2");

        Assert.Equal(CollapseCause.NoSpare, cluster.ExpectEvent<ClusterCollapsed>().Cause);
        Assert.Equal(Hours(10), cluster.Now);
        Assert.Equal(Bytes, cluster.Read("a"));
    }

    [Fact]
    public void After_a_collapse_no_node_crashes_works_or_deletes()
    {
        using var cluster = StartWithFile("cluster.spares = 3", new Rules { Lifetime = new FixedLifetime(100) });
        cluster.Run("crash n1-n3");
        cluster.Advance(Duration.Zero);
        var messages = cluster.Messages.Count;

        cluster.Advance(Duration.FromYears(1));

        Assert.Equal(8, cluster.Messages.Count(delivery => delivery.Message is Collapse));
        Assert.Equal(messages, cluster.Messages.Count);
        Assert.Equal(NodeIds(4, 5), cluster.HoldersOf("a"));
    }

    [Fact]
    public void A_committee_that_holds_nothing_has_nothing_to_lose()
    {
        using var cluster = new TestCluster(QuietCluster + "cluster { spares = 3, fill = 0 }");
        cluster.Run("crash n1-n3");

        cluster.ExpectRecovery();
        cluster.Store("a", Bytes);

        Assert.Equal(NodeIds(4, 5, 6, 7, 8), cluster.HoldersOf("a"));
    }

    [Fact]
    public void A_spare_that_has_stored_its_contents_counts_before_the_supernode_hears_of_it()
    {
        using var cluster = StartWithFile("cluster.spares = 3");
        cluster.Run("crash n1");
        var done = cluster.Hold(delivery => delivery.Message is Done);
        cluster.Advance(Hours(12));

        cluster.Run("crash n2 n3");
        cluster.Advance(Hours(1));
        done.Release();

        cluster.ExpectRecovery();
        Assert.Equal(Bytes, cluster.Read("a"));
    }

    private static TestCluster StartWithFile(string more, Rules rules = null)
    {
        var cluster = new TestCluster(QuietCluster + more, rules);
        cluster.Store("a", Bytes);
        return cluster;
    }
}
