using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Nodes;
using ActorStorage.Protocol.Supernodes;
using ActorStorage.Testing;
using Akka.TestKit.Xunit2;
using static ActorStorage.Tests.Names;

namespace ActorStorage.Protocol.Tests;

// Walks Figures 2 and 3 of Quezada Naquid, Marcelín Jiménez and López Guerrero.
// Each test's name starts with the line of the figure that it covers.

public sealed partial class OrdinaryNodeTests : TestKit
{
    private static readonly RebuildId OfN5 = new(N(5), Place: 4, Committee: 0, Attempt: 1);

    private ProbedMachine _node;

    private NodeState State => ((Node)_node.Core).State;

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Line_01_INIT_gives_the_node_its_role_and_a_lifetime(bool active)
    {
        _node = ProbedMachine.Node(this, N(1), QuietCluster, new Rules { Lifetime = new FixedLifetime(100) });
        Assert.Equal(NodeState.New, State);

        _node.Tell(Super, active ? new InitActive(1, 0, Place: 0) : new InitSpare(1, 0));
        _node[Super].ExpectMsg(new Done(1));
        _node.Advance(Hours(99));
        Assert.Equal(active ? NodeState.Active : NodeState.Spare, State);

        _node.Advance(Hours(1));
        _node[Super].ExpectMsg<Crash>();
    }

    [Fact]
    public void Line_05_HELP_RECOVER_makes_the_node_ask_each_member()
    {
        StartCoordinating();

        _node.ExpectNoMessages();
    }

    [Fact]
    public void Line_10_NEED_DISPERSALS_is_answered_with_DISPERSALS()
    {
        StartAs(new InitActive(1, 0, Place: 0));

        _node.Tell(N(2), new NeedDispersals(OfN5, Seat: 0));

        _node[N(2)].ExpectMsg(new Dispersals(OfN5, Seat: 0));
    }

    [Fact]
    public void Line_12_enough_DISPERSALS_lead_to_RECOVERED_once_the_work_is_done()
    {
        StartCoordinating();

        _node.Tell(N(2), new Dispersals(OfN5, 1));
        _node.ExpectNoMessages();
        _node.Tell(N(3), new Dispersals(OfN5, 2));
        _node[Super].ExpectMsg(new Helping(OfN5, Hours(10)));
        _node.Advance(Hours(10) - new Duration(1));
        _node.ExpectNoMessages();
        _node.Advance(new Duration(1));
        _node[Super].ExpectMsg(new Recovered(OfN5));
    }

    [Fact]
    public void Line_14_a_repeated_or_stale_DISPERSALS_is_not_counted()
    {
        StartCoordinating();

        _node.Tell(N(2), new Dispersals(OfN5, 1));
        _node.Tell(N(2), new Dispersals(OfN5, 1));
        _node.Tell(N(3), new Dispersals(OfN5 with { Attempt = 0 }, 2));
        _node.Tell(N(3), new Dispersals(OfN5 with { Lost = N(4), Place = 3 }, 2));

        _node.ExpectNoMessages();
    }

    [Theory]
    [InlineData(2, new[] { 3, 4, 5 })]
    [InlineData(5, new[] { 2, 3, 4 })]
    public void Lines_18_and_24_too_many_DOWN_give_UNRECOVERED_whichever_reply_is_last(int survivor, int[] down)
    {
        StartCoordinating();

        foreach (var member in NodeIds(2, 3, 4, 5))
        {
            _node.ExpectNoMessages();
            var seat = member.Number - 1;
            _node.Tell(member, member == N(survivor) ? new Dispersals(OfN5, seat) : new Down(OfN5, seat));
        }

        Assert.Equal(down.Select(number => number - 1), _node[Super].ExpectMsg<Unrecovered>().MissingSeats);
    }

    [Fact]
    public void Line_19_as_many_DOWN_as_there_are_parities_do_no_harm()
    {
        StartCoordinating();

        _node.Tell(N(4), new Down(OfN5, 3));
        _node.Tell(N(5), new Down(OfN5, 4));
        _node.Tell(N(2), new Dispersals(OfN5, 1));
        _node.Tell(N(3), new Dispersals(OfN5, 2));

        _node[Super].ExpectMsg<Helping>();
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Line_25_CRASH_is_reported_until_it_is_noted_and_the_repair_begins(bool active)
    {
        StartAs(active ? new InitActive(1, 0, Place: 0) : new InitSpare(1, 0), "failures.repair-time = 10h");

        _node.Tell(N(1), new Crash());
        Assert.Equal((1, NodeState.Crashed), (_node[Super].ExpectMsg<Crash>().Life, State));
        _node.Advance(Seconds(5));
        _node[Super].ExpectMsg<Crash>();

        _node.Tell(Super, new Noted(1, Repaired: false));
        _node.Advance(Hours(200));
        _node[Super].ExpectMsg(new Repaired(1));
    }

    [Fact]
    public void Line_30_CONTENTS_makes_a_spare_active_once_it_has_stored_them()
    {
        StartAs(new InitSpare(1, 0));

        _node.Tell(Super, new Contents(2, 0, Lost: N(5), Place: 4, InstallTime: Hours(2)));
        _node[Super].ExpectMsg(new Working(2, Hours(2)));
        _node.Tell(N(2), new NeedDispersals(OfN5, Seat: 4));
        _node[N(2)].ExpectMsg<Down>();

        _node.Advance(Hours(2));
        _node[Super].ExpectMsg(new Done(2));
        _node.Tell(N(2), new NeedDispersals(OfN5, Seat: 4));
        _node[N(2)].ExpectMsg<Dispersals>();
    }

    [Fact]
    public void Line_33_REPAIRED_makes_a_spare_with_a_new_lifetime()
    {
        StartAs(new InitActive(1, 0, Place: 0), rules: new Rules { Lifetime = new FixedLifetime(100) });
        _node.Advance(Hours(100));
        _node[Super].ExpectMsg<Crash>();

        _node.Tell(N(1), new Repaired());
        _node[Super].ExpectMsg(new Repaired(1));
        Assert.Equal(NodeState.Spare, State);

        _node.Tell(Super, new Noted(1, Repaired: true));
        _node.Advance(Hours(100));
        Assert.Equal(2, _node[Super].ExpectMsg<Crash>().Life);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Line_37_a_node_that_lost_its_disk_answers_DOWN_even_after_its_repair(bool repaired)
    {
        StartAs(new InitActive(1, 0, Place: 0));
        _node.Tell(N(1), new Crash());
        if (repaired)
            _node.Tell(N(1), new Repaired());

        _node.Tell(N(2), new NeedDispersals(OfN5, Seat: 0));

        _node[N(2)].ExpectMsg(new Down(OfN5, Seat: 0));
    }
}

public sealed partial class SupernodeTests : TestKit
{
    // Three committees of two, so each node is in two of them. Either member can rebuild the other.
    private const string Pairs = QuietCluster + "cluster { active = 3, dispersals = 2, needed = 1 }";

    private ProbedMachine _super;

    private SupernodePhase Phase => ((Supernode)_super.Core).Phase;

    [Fact]
    public void Line_01_START_gives_every_node_its_role()
    {
        _super = ProbedMachine.Supernode(this, Pairs);
        _super.Tell(N(1), new Crash(1));
        _super.ExpectNoMessages();
        Assert.Equal(SupernodePhase.Idle, Phase);

        _super.Tell(NodeId.Client, new Start());

        Assert.Equal([0, 1, 2], NodeIds(1, 2, 3).Select(node => _super[node].ExpectMsg<InitActive>().Place));
        _super[N(4)].ExpectMsg<InitSpare>();
        Assert.Equal(SupernodePhase.Running, Phase);
    }

    [Fact]
    public void Line_08_CRASH_of_an_active_gives_each_of_its_committees_to_a_coordinator()
    {
        var (first, second) = StartAndCrashN3();

        Assert.Equal(
            [(N(3), 1), (N(3), 2)],
            new[] { first, second }.Select(rebuild => (rebuild.Lost, rebuild.Committee))
        );
        _super.ExpectNoMessages();
    }

    [Fact]
    public void Lines_15_and_24_a_crashed_spare_is_dismissed_and_the_lack_of_one_is_a_COLLAPSE()
    {
        var (first, second) = StartAndCrashN3();
        Crash(N(4));
        _super.ExpectNoMessages();

        _super.Tell(N(1), new Recovered(first));
        _super.Tell(N(2), new Recovered(second));

        ExpectCollapse(CollapseCause.NoSpare);
    }

    [Fact]
    public void Line_16_the_spare_gets_CONTENTS_when_every_committee_is_RECOVERED()
    {
        var (first, second) = StartAndCrashN3();
        _super.Tell(N(1), new Recovered(first));
        _super.Tell(N(1), new Recovered(first));
        _super.Tell(N(2), new Recovered(second with { Attempt = second.Attempt - 1 }));
        _super.ExpectNoMessages();

        _super.Tell(N(2), new Recovered(second));
        var contents = _super[N(4)].ExpectMsg<Contents>(sent => sent is { Lost.Number: 3, Place: 2 });
        Assert.IsType<SpareChosen>(_super.Events[^1].Event);

        _super.Tell(N(4), new Done(contents.Serial));
        Assert.Equal(N(4), Assert.IsType<NodeReplaced>(_super.Events[^2].Event).Spare);
    }

    [Fact]
    public void Line_27_UNRECOVERED_is_a_COLLAPSE_when_the_missing_members_have_crashed()
    {
        StartAndCrashN3();
        Crash(N(2));
        var asked = new List<HelpRecover>();
        while (_super[N(1)].HasMessages)
            asked.Add(_super[N(1)].ExpectMsg<HelpRecover>());

        _super.Tell(
            N(1),
            new Unrecovered(asked.Last(help => help.Rebuild.Committee == 2).Rebuild, MissingSeats: [0, 1])
        );

        ExpectCollapse(CollapseCause.DataLost);
    }

    [Fact]
    public void Line_27_UNRECOVERED_is_tried_again_when_a_missing_member_may_still_have_its_disk()
    {
        var (first, _) = StartAndCrashN3();

        _super.Tell(N(1), new Unrecovered(first, MissingSeats: [0, 1]));
        _super.Advance(Seconds(5));

        _super[N(1)]
            .ExpectMsg<HelpRecover>(help =>
                help.Rebuild.Committee == first.Committee && help.Rebuild.Attempt > first.Attempt
            );
        Assert.Equal(SupernodePhase.Running, Phase);
    }

    [Fact]
    public void Line_31_REPAIRED_makes_the_node_a_spare()
    {
        var (first, second) = StartAndCrashN3();
        Crash(N(4));
        _super.Tell(N(3), new Repaired(1));
        _super[N(3)].ExpectMsg(new Noted(1, Repaired: true));

        _super.Tell(N(1), new Recovered(first));
        _super.Tell(N(2), new Recovered(second));

        _super[N(3)].ExpectMsg<Contents>();
    }
}
