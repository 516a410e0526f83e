using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.State;

namespace ActorStorage.Protocol.Supernodes;

/// <summary>
/// Turns the nodes' reports, which may be late, repeated or incomplete, into events that happen once.
/// </summary>
internal sealed class Membership(SupernodeContext context, OrderDispatcher dispatcher, Recoveries recoveries)
{
    private ClusterState State => context.State;

    public void InitAll()
    {
        foreach (var member in State.Members)
        {
            if (member.Role == Role.Crashed)
                PromptCrashed(member);
            else
                dispatcher.Init(member.Id);
        }
    }

    public void Receive(NodeId from, Crash crash)
    {
        if (!State.Knows(from))
            return;
        context.Host.Send(from, new Noted(crash.Life, Repaired: false));
        InitIfBehind(from, crash.Life);
        LearnOfCrash(from, crash.Life, crash.Unfinished);
    }

    public void Receive(NodeId from, Repaired repaired)
    {
        if (!State.Knows(from))
            return;
        context.Host.Send(from, new Noted(repaired.Life, Repaired: true));
        InitIfBehind(from, repaired.Life);
        LearnOfRepair(from, repaired.Life);
    }

    public void JoinIfNew(NodeId node)
    {
        if (node.Number == State.Members.Count + 1)
            context.Record(new NodeJoined(node));
    }

    public void Receive(NodeId from, Hello hello)
    {
        JoinIfNew(from);
        if (!State.Knows(from))
            return;
        // A node without its disk, or with an old copy, is not taken for crashed, since a late HELLO would then wipe a
        // good one. It is told what to hold, and rebuilds it.
        dispatcher.Of(from).Boot = hello.Boot;
        LearnOfRepair(from, Math.Max(hello.Life ?? 0, State[from].Life));
        dispatcher.Init(from);
        recoveries.Rebuilds.HandOver(from, []);
        recoveries.GiveOutSpares();
    }

    public void Receive(Reachability news)
    {
        if (!State.Knows(news.Node) || State[news.Node].Reachable == news.Reachable)
            return;
        var member = State[news.Node];
        if (!news.Reachable)
        {
            context.Record(new NodeUnreachable(news.Node));
            dispatcher.Forget(news.Node);
            recoveries.NodeLost(news.Node, member.Role, member.Place, []);
            return;
        }
        context.Record(new NodeReturned(news.Node));

        // Its tasks went to others while it was away.
        if (member.Role == Role.Active)
            recoveries.Rebuilds.FreeRate(news.Node, place: null);
        if (member.Role == Role.Crashed)
            PromptCrashed(member);
        dispatcher.Init(news.Node);
        dispatcher.RetryNow();
        recoveries.Rebuilds.RetryNow();
        recoveries.GiveOutSpares();
    }

    // Old news from a node that has a place is a late copy, or comes from an old copy of its disk. An order settles
    // which.
    private void InitIfBehind(NodeId node, int life)
    {
        if (life <= State[node].Life && State[node].Place != Member.NoPlace)
            dispatcher.Init(node);
    }

    // A node that has been repaired meanwhile answers with its news at once, however far it has backed off.
    private void PromptCrashed(Member member) =>
        context.Host.Send(member.Id, new Noted(member.Life, Repaired: false));

    private void LearnOfCrash(NodeId node, int life, IReadOnlyList<Checkpoint> unfinished)
    {
        var member = State[node];
        if (life <= member.Life)
            return;
        var role = member.Role;
        var place = member.Place;
        context.Record(new NodeCrashed(node, life));
        dispatcher.Forget(node);
        recoveries.NodeLost(node, role, place, unfinished);
    }

    private void LearnOfRepair(NodeId node, int life)
    {
        LearnOfCrash(node, life, []);
        if (context.Collapsed || State[node].Role != Role.Crashed || State[node].Life != life)
            return;
        context.Record(new NodeRepaired(node));
        recoveries.GiveOutSpares();
    }
}
