using ActorStorage.Protocol.Hosting;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Settings;

namespace ActorStorage.Protocol.Storage;

/// <summary>Runs a machine's stripe fetches, and remembers which nodes have left it waiting.</summary>
internal sealed class StripeFetcher(ProtocolSettings settings, IMachineContext context)
{
    private readonly Dictionary<long, StripeFetch> _fetches = [];
    private readonly HashSet<NodeId> _silent = [];

    // Starting from the clock keeps a reply meant for the machine's previous process from matching a new request.
    private long _lastRequest = Serials.RequestBase(context.Now);

    /// <summary>
    /// Calls <paramref name="done"/> once unless cancelled, and before returning if there is no source to ask.
    /// </summary>
    public void Fetch(
        long blob,
        long blobLength,
        int stripe,
        IEnumerable<Source> sources,
        FetchGoal goal,
        Action<FetchedStripe> done
    )
    {
        var request = ++_lastRequest;
        var bestFirst = sources
            .Select(source =>
                !goal.EveryPiece && _silent.Contains(source.Node) ? source with { Reachable = false } : source
            )
            .OrderBy(source => !source.Reachable)
            .ThenBy(source => source.Index)
            .ToArray();
        var pieces = new FetchedStripe(settings, blob, stripe, settings.StripeLength(blobLength, stripe));
        var fetch = new StripeFetch(
            settings,
            context,
            request,
            pieces,
            bestFirst,
            goal,
            _silent,
            () =>
            {
                _fetches.Remove(request);
                done(pieces);
            }
        );
        _fetches[request] = fetch;
        fetch.Advance();
    }

    public void Receive(NodeId from, PieceRead reply)
    {
        _silent.Remove(from);
        _fetches.GetValueOrDefault(reply.Request)?.Receive(from, reply);
    }

    public void CancelAll()
    {
        foreach (var fetch in _fetches.Values)
            fetch.Cancel();
        _fetches.Clear();
    }
}
