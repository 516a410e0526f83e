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
        Assert.Equal(["a", "b", "c"], After(1, primary: null, Gone("a"), Gone("b"), Gone("c")).Down);

    [Fact]
    public void The_primary_downs_the_silent_only_after_its_patience_and_stays_even_alone()
    {
        Assert.Empty(After(Patience, "me", Silent("a"), Silent("b")).Down);

        var decision = After(1, "me", Silent("a"), Silent("b"));
        Assert.Equal(["a", "b"], decision.Down);
        Assert.Null(After(1000, "me").Rejoin);
    }

    [Fact]
    public void A_peer_that_answers_in_between_is_given_the_whole_patience_again()
    {
        After(Patience, "me", Silent("a"));
        After(1, "me", new MemberView("a", IsReachable: true, IsGone: false));

        Assert.Empty(After(Patience, "me", Silent("a")).Down);
    }

    [Fact]
    public void A_process_that_is_cut_off_from_a_working_primary_downs_nobody_and_joins_anew()
    {
        var decision = After(3 * Patience, "a", Silent("a"), Silent("b"));

        Assert.Empty(decision.Down);
        Assert.False(decision.FencePrimary);
        Assert.NotNull(decision.Rejoin);
    }

    [Theory]
    [InlineData(false, true)]
    [InlineData(true, false)]
    public void A_primary_whose_clock_stands_still_is_fenced_only_if_it_is_unreachable_too(bool reachable, bool fenced)
    {
        var input = new DowningInput(
            "me",
            IsMember: true,
            [new MemberView("a", reachable, IsGone: false)],
            "a",
            new Duration(5)
        );
        var decisions = Enumerable.Range(0, Patience + 2).Select(_ => _policy.Decide(input).FencePrimary).ToList();

        Assert.Equal([.. Enumerable.Repeat(false, Patience + 1), fenced], decisions);
    }

    private static MemberView Gone(string address) => new(address, IsReachable: true, IsGone: true);

    private static MemberView Silent(string address) => new(address, IsReachable: false, IsGone: false);

    private DowningDecision After(int ticks, string primary, params MemberView[] peers) =>
        Enumerable
            .Range(0, ticks)
            .Select(_ => _policy.Decide(new DowningInput("me", IsMember: true, peers, primary, new Duration(++_clock))))
            .ToList()[^1];
}
