using ActorStorage.Cluster.Processes;
using ActorStorage.Protocol;

namespace ActorStorage.Cluster.Tests.Processes;

public class DowningPolicyTests
{
    private const int Patience = 8;

    private readonly DowningPolicy _policy = new(Patience);
    private long _clock;

    [Fact]
    public void Processes_that_are_proven_gone_are_downed_at_once_however_many_they_are() =>
        Assert.Equal(["a", "b", "c"], After(1, front: null, Gone("a"), Gone("b"), Gone("c")).Down);

    [Fact]
    public void The_front_downs_the_silent_only_after_its_patience_and_stays_even_alone()
    {
        Assert.Empty(After(Patience, "me", Silent("a"), Silent("b")).Down);

        var verdict = After(1, "me", Silent("a"), Silent("b"));
        Assert.Equal(["a", "b"], verdict.Down);
        Assert.Null(After(1000, "me").Rejoin);
    }

    [Fact]
    public void A_peer_that_answers_in_between_is_given_the_whole_patience_again()
    {
        After(Patience, "me", Silent("a"));
        After(1, "me", new Peer("a", IsReachable: true, IsGone: false));

        Assert.Empty(After(Patience, "me", Silent("a")).Down);
    }

    [Fact]
    public void A_process_that_is_cut_off_from_a_working_front_downs_nobody_and_joins_anew()
    {
        var verdict = After(3 * Patience, "a", Silent("a"), Silent("b"));

        Assert.Empty(verdict.Down);
        Assert.False(verdict.FenceFront);
        Assert.NotNull(verdict.Rejoin);
    }

    [Theory]
    [InlineData(false, true)]
    [InlineData(true, false)]
    public void A_front_whose_clock_stands_still_is_fenced_only_if_it_is_unreachable_too(bool reachable, bool fenced)
    {
        var sight = new Sight("me", IsMember: true, [new Peer("a", reachable, IsGone: false)], "a", new Duration(5));
        var verdicts = Enumerable.Range(0, Patience + 2).Select(_ => _policy.Judge(sight).FenceFront).ToList();

        Assert.Equal([.. Enumerable.Repeat(false, Patience + 1), fenced], verdicts);
    }

    private static Peer Gone(string address) => new(address, IsReachable: true, IsGone: true);

    private static Peer Silent(string address) => new(address, IsReachable: false, IsGone: false);

    private Verdict After(int ticks, string front, params Peer[] peers) => Enumerable.Range(0, ticks)
        .Select(_ => _policy.Judge(new Sight("me", IsMember: true, peers, front, new Duration(++_clock)))).ToList()[^1];
}
