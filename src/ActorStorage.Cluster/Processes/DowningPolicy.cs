using ActorStorage.Cluster.Hosting;
using ActorStorage.Protocol;

namespace ActorStorage.Cluster.Processes;

/// <summary>A member of the Akka cluster other than the one that is looking.</summary>
/// <param name="IsGone">Proven by the state folder: its process has ended, or has joined anew under another address.</param>
internal sealed record Peer(string Address, bool IsReachable, bool IsGone);

/// <summary>What a process that shares the state folder sees at one tick.</summary>
/// <param name="Front">The address of the live process that holds the front's lock, if one does.</param>
/// <param name="FrontClock">The time that the front last wrote down.</param>
internal sealed record Sight(string Self, bool IsMember, IReadOnlyList<Peer> Peers, string? Front, Duration FrontClock);

/// <param name="FenceFront">The front's process lives, but stands still with the lock and the port.</param>
/// <param name="Rejoin">Why this process should give up its membership, if it should.</param>
internal sealed record Verdict(IReadOnlyList<string> Down, bool FenceFront = false, string? Rejoin = null);

/// <summary>
/// The side with the front survives, however small it is. Heads are never counted: the processes that may host the front
/// share a folder, whose locks say for certain which of them live and which one has the front.
/// </summary>
/// <param name="patience">In ticks.</param>
internal sealed class DowningPolicy(int patience)
{
    private static readonly int TicksWithoutAFront = Rhythm.TicksIn(TimeSpan.FromSeconds(60));

    private Dictionary<string, int> _unreachableFor = [];
    private (string? Front, Duration Clock) _last;
    private int _stillFor;
    private int _apartFor;

    public Verdict Judge(Sight sight)
    {
        _unreachableFor = sight.Peers.Where(peer => !peer.IsReachable)
            .ToDictionary(peer => peer.Address, peer => _unreachableFor.GetValueOrDefault(peer.Address) + 1);
        var withFront = sight.Front == sight.Self || sight.Peers.Any(peer => peer.Address == sight.Front && peer.IsReachable);
        _apartFor = withFront || sight.Front != _last.Front ? 0 : _apartFor + 1;
        _stillFor = (sight.Front, sight.FrontClock) == _last ? _stillFor + 1 : 0;
        _last = (sight.Front, sight.FrontClock);

        var decides = sight.Front is null || sight.Front == sight.Self;
        var verdict = new Verdict([.. sight.Peers
            .Where(peer => peer.IsGone || (decides && _unreachableFor.GetValueOrDefault(peer.Address) > patience))
            .Select(peer => peer.Address)]);
        if (sight.Front is null)
            return _apartFor > TicksWithoutAFront + patience ? verdict with { Rejoin = "no front has started" } : verdict;
        if (!withFront && _stillFor > patience)
            return verdict with { FenceFront = true };
        // Joining takes its time on a busy machine.
        var allowed = (2 * patience) + (sight.IsMember ? 0 : TicksWithoutAFront);
        return _apartFor > allowed ? verdict with { Rejoin = "the front runs, and cannot be reached" } : verdict;
    }
}
