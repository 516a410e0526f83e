using ActorStorage.Cluster.Hosting;
using ActorStorage.Protocol;

namespace ActorStorage.Cluster.Processes;

/// <summary>A member of the Akka cluster other than the one that is looking.</summary>
/// <param name="IsGone">
/// Proven by the state folder: its process has ended, or has joined anew under another address.
/// </param>
internal sealed record MemberView(string Address, bool IsReachable, bool IsGone);

/// <summary>What a process that shares the state folder sees at one tick.</summary>
/// <param name="Primary">The address of the live process that holds the primary's lock, if one does.</param>
/// <param name="PrimaryClock">The time that the primary last wrote down.</param>
internal sealed record DowningInput(
    string Self,
    bool IsMember,
    IReadOnlyList<MemberView> Peers,
    string? Primary,
    Duration PrimaryClock
);

/// <param name="FencePrimary">The primary's process lives, but stands still with the lock and the port.</param>
/// <param name="Rejoin">Why this process should give up its membership, if it should.</param>
internal sealed record DowningDecision(IReadOnlyList<string> Down, bool FencePrimary = false, string? Rejoin = null);

/// <summary>
/// Resolves a split of the Akka cluster: the side with the primary survives, however small it is. No majority is
/// needed, since the processes that may host the primary share a folder, whose locks say for certain which of them live
/// and which one has the primary.
/// </summary>
/// <param name="patience">The ticks for which a peer may be unreachable, or the primary's clock stand still.</param>
internal sealed class DowningPolicy(int patience)
{
    private static readonly int TicksWithoutAPrimary = Ticks.TicksIn(TimeSpan.FromSeconds(60));

    private Dictionary<string, int> _unreachableFor = [];
    private (string? Primary, Duration Clock) _last;
    private int _ticksClockStalled;
    private int _ticksWithoutPrimary;

    public DowningDecision Decide(DowningInput input)
    {
        _unreachableFor = input
            .Peers.Where(peer => !peer.IsReachable)
            .ToDictionary(peer => peer.Address, peer => _unreachableFor.GetValueOrDefault(peer.Address) + 1);
        var reachesPrimary =
            input.Primary == input.Self || input.Peers.Any(peer => peer.Address == input.Primary && peer.IsReachable);
        _ticksWithoutPrimary = reachesPrimary || input.Primary != _last.Primary ? 0 : _ticksWithoutPrimary + 1;
        _ticksClockStalled = (input.Primary, input.PrimaryClock) == _last ? _ticksClockStalled + 1 : 0;
        _last = (input.Primary, input.PrimaryClock);

        var mayDownUnreachable = input.Primary is null || input.Primary == input.Self;
        var decision = new DowningDecision([
            .. input
                .Peers.Where(peer =>
                    peer.IsGone || (mayDownUnreachable && _unreachableFor.GetValueOrDefault(peer.Address) > patience)
                )
                .Select(peer => peer.Address),
        ]);
        if (input.Primary is null)
        {
            var isOverdue = _ticksWithoutPrimary > TicksWithoutAPrimary + patience;
            return isOverdue ? decision with { Rejoin = "no primary has started" } : decision;
        }
        if (!reachesPrimary && _ticksClockStalled > patience)
            return decision with { FencePrimary = true };
        // Joining takes its time on a busy machine.
        var allowed = (2 * patience) + (input.IsMember ? 0 : TicksWithoutAPrimary);
        var isCutOff = _ticksWithoutPrimary > allowed;
        return isCutOff ? decision with { Rejoin = "the primary runs, and cannot be reached" } : decision;
    }
}
