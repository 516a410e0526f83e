using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Messages;
using Akka.TestKit.Xunit2;
using Xunit.Sdk;
using static ActorStorage.Tests.Names;

namespace ActorStorage.Testing.Tests;

public sealed class TestClusterTests : IDisposable
{
    private readonly TestCluster _cluster = new(QuietCluster);

    public void Dispose() => _cluster.Dispose();

    [Fact]
    public void Expectations_read_the_events_in_order_and_stop_the_clock_at_each()
    {
        _cluster.Run("crash n2");

        _cluster.ExpectEvent<NodeRebuilt>();
        Assert.Equal((N(6), Hours(10)), (_cluster.ExpectEvent<SpareChosen>().Spare, _cluster.Now));

        var failure = Assert.Throws<XunitException>(() => _cluster.ExpectEvent<NodeRebuilt>(within: Hours(5)));
        Assert.Contains("Expected the event NodeRebuilt within 5h", failure.Message);
        Assert.Contains("12h  n6 replaces n2", failure.Message);
    }

    [Fact]
    public void A_message_that_is_dropped_is_not_delivered_until_the_drop_ends()
    {
        _cluster.Run("crash n2");
        using (_cluster.Drop(sent => sent.Message.KindName == "HELP_RECOVER"))
            Assert.Throws<XunitException>(() => _cluster.ExpectMessage<HelpRecover>(within: Seconds(4)));

        var asked = _cluster.ExpectMessage<NeedDispersals>(need => need.Seat == 3);

        Assert.Equal((N(1), N(4), Seconds(5)), (asked.From, asked.To, _cluster.Now));
    }

    [Fact]
    public void Held_messages_arrive_in_the_order_given()
    {
        var held = _cluster.Hold(sent => sent.Message is Dispersals);
        _cluster.Run("crash n2");
        _cluster.Advance(Duration.Zero);

        held.Release([held.Messages[2], held.Messages[0], held.Messages[0]]);
        _cluster.Advance(Duration.Zero);

        Assert.Equal(
            NodeIds(1, 5, 3, 3),
            _cluster.Messages.Where(sent => sent.Message is Dispersals).Select(sent => sent.From)
        );
    }

    [Fact]
    public void A_recovery_that_is_late_or_ends_in_a_collapse_fails_the_test()
    {
        _cluster.Run("crash n1 n2");

        Assert.Contains("within 9h", Assert.Throws<XunitException>(() => _cluster.ExpectRecovery(Hours(9))).Message);
        Assert.Contains("no-spare", Assert.Throws<XunitException>(() => _cluster.ExpectRecovery()).Message);
    }

    [Fact]
    public void A_false_report_breaks_an_invariant()
    {
        var asked = _cluster.Hold(sent => sent.Message is HelpRecover);
        _cluster.Run("crash n2");
        _cluster.Advance(Duration.Zero);
        _cluster.AssertInvariants();

        var (_, coordinator, help) = asked.Messages.Single();
        asked.Release([new(coordinator, Super, new Recovered(((HelpRecover)help).Rebuild))]);
        _cluster.ExpectRecovery();

        Assert.Contains("n2 counts as rebuilt", Assert.Throws<XunitException>(_cluster.AssertInvariants).Message);
    }

    [Fact]
    public void Healing_ends_the_holds_and_checks_what_must_be_true_at_rest()
    {
        using var cluster = new TestCluster(QuietCluster + "cluster.scrub-period = never");
        cluster.Store("a", [1]);
        cluster.Hold(_ => true);
        cluster.Run("crash n2");
        cluster.HealAndAssertInvariants();

        var disk = cluster.Simulation.Machines.DiskOf(N(1));
        disk.Label = disk.Label.Value with { Place = 3 };

        Assert.Contains(
            "place 0 belongs to n1",
            Assert.Throws<XunitException>(cluster.HealAndAssertInvariants).Message
        );
    }

    [Fact]
    public void Mistakes_in_a_test_are_named()
    {
        Assert.Contains(
            "'cluster.spares'",
            Assert.Throws<ArgumentException>(() => new TestCluster("cluster.spare = 1")).Message
        );
        Assert.Contains(
            "did you mean 'crash'",
            Assert.Throws<ArgumentException>(() => _cluster.Run("crush n1")).Message
        );
        Assert.Contains("no such file", Assert.Throws<XunitException>(() => _cluster.Run("read x")).Message);
        Assert.Contains("has not come", Assert.Throws<XunitException>(() => _cluster.Run("until crashed")).Message);
        Assert.Throws<ArgumentException>(() => _cluster.Store("", []));
        Assert.Throws<ArgumentOutOfRangeException>(() => _cluster.Advance(Hours(-1)));
    }

    [Fact]
    public void A_long_recording_keeps_the_latest_and_its_reader_keeps_its_place()
    {
        var recording = new RecentItems<int>();
        for (var number = 0; number < 250_000; number++)
        {
            recording.Add(number);
            if (number == 150_000)
                recording.ReadUpTo(read => read == 120_000);
        }

        Assert.True(recording.ReadUpTo(_ => true));
        Assert.Equal((120_001, 150_000, 249_999), (recording.LastRead, recording.Items.Count, recording.Items[^1]));
    }
}

public sealed class ProbedMachineTests : TestKit
{
    [Fact]
    public void A_message_that_a_test_writes_equals_the_one_that_a_machine_sends()
    {
        var supernode = ProbedMachine.Supernode(this, QuietCluster);
        var node = ProbedMachine.Node(this, N(1), QuietCluster);
        supernode.Tell(NodeId.Client, new Start());
        var init = supernode[N(1)].ExpectMsg<InitActive>();
        supernode.Tell(N(2), new Crash(1));
        var help = supernode[N(1)].ExpectMsg<HelpRecover>();
        node.Tell(Super, init);
        node.Tell(Super, help with { Members = new NodeId[5] });
        node.Tell(Super, help);
        node.Tell(N(1), new Crash());

        Assert.Equal(new InitActive(init.Serial, 0, 0), init);
        Assert.NotEqual(new InitActive(init.Serial, 1, 0), init);
        Assert.Equal(new HelpRecover(help.Rebuild, NodeIds(1, 2, 3, 4, 5), Hours(10)), help);
        Assert.NotEqual(help with { Members = NodeIds(1, 2) }, help);
        node[Super].ExpectMsg(new Done(init.Serial));
        node[Super].ExpectMsg(new Unrecovered(help.Rebuild, [0, 1, 2, 3, 4]));
        node[Super].ExpectMsg(new Crash(1));
    }

    [Fact]
    public void A_message_that_nobody_expected_fails_the_test()
    {
        var node = ProbedMachine.Node(this, N(1));

        node.Tell(Super, new InitSpare(Serial: 1, Life: 0));

        Assert.Contains("n1 has sent DONE to supernode", Assert.Throws<XunitException>(node.ExpectNoMessages).Message);
    }

    [Fact]
    public void What_a_rule_throws_reaches_the_test()
    {
        var supernode = ProbedMachine.Supernode(
            this,
            rules: new Rules { CoordinatorChoice = new RulesTests.Always(N(99)) }
        );
        supernode.Tell(NodeId.Client, new Start());

        Assert.Contains(
            "picked n99",
            Assert.Throws<InvalidOperationException>(() => supernode.Tell(N(1), new Crash(1))).Message
        );
    }
}
