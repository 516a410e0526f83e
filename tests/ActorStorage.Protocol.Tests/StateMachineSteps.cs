using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Supernodes;
using ActorStorage.Testing;
using static ActorStorage.Tests.Names;

namespace ActorStorage.Protocol.Tests;

// The set-up and expectations that the tests in StateMachineTests.cs share.

public sealed partial class OrdinaryNodeTests
{
    private void StartAs(Order init, string more = "", Rules rules = null)
    {
        _node = ProbedMachine.Node(this, N(1), QuietCluster + more, rules);
        _node.Tell(Super, init);
        _node[Super].ExpectMsg<Done>();
    }

    // The coordinator is a member too, so one dispersal is counted already.
    private void StartCoordinating()
    {
        StartAs(new InitActive(1, 0, Place: 0));
        _node.Tell(Super, new HelpRecover(OfN5, NodeIds(1, 2, 3, 4, 5), Work: Hours(10)));
        foreach (var member in NodeIds(2, 3, 4, 5))
            _node[member].ExpectMsg(new NeedDispersals(OfN5, Seat: member.Number - 1));
    }
}

public sealed partial class SupernodeTests
{
    private (RebuildId, RebuildId) StartAndCrashN3()
    {
        _super = ProbedMachine.Supernode(this, Pairs);
        _super.Tell(NodeId.Client, new Start());
        foreach (var node in NodeIds(1, 2, 3, 4))
            _super.Tell(node, new Done(_super[node].ExpectMsg<Order>().Serial));
        _super.Advance(Hours(7));
        Crash(N(3));
        return (_super[N(1)].ExpectMsg<HelpRecover>().Rebuild, _super[N(2)].ExpectMsg<HelpRecover>().Rebuild);
    }

    private void Crash(NodeId node)
    {
        _super.Tell(node, new Crash(Life: 1));
        _super[node].ExpectMsg(new Noted(1, Repaired: false));
    }

    // Line 33 too: the time of the collapse is reported, and nothing follows.
    private void ExpectCollapse(CollapseCause cause)
    {
        foreach (var node in NodeIds(1, 2, 3, 4))
            _super[node].ExpectMsg<Collapse>();
        _super.Advance(Duration.FromYears(1));
        _super.ExpectNoMessages();
        var (at, last) = _super.Events[^1];
        Assert.Equal(
            (Hours(7), cause, SupernodePhase.Collapsed),
            (at, Assert.IsType<ClusterCollapsed>(last).Cause, Phase)
        );
    }
}
