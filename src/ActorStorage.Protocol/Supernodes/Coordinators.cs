using System.Runtime.InteropServices;
using ActorStorage.Protocol.Placement;
using ActorStorage.Protocol.Settings;

namespace ActorStorage.Protocol.Supernodes;

/// <summary>Who coordinates each share, and how many each node has.</summary>
internal sealed class Coordinators(Ledger ledger)
{
    private readonly List<Candidate> _candidates = [];
    private int[] _load = new int[ledger.State.Members.Count + 1];

    public bool IsBusy(NodeId node) => LoadOf(node) > 0;

    /// <summary>Leaves the share without a coordinator when no neighbour of the place can be reached.</summary>
    public void Appoint(Share share, int place, Rebuild?[] rebuilds)
    {
        Relieve(share);
        // One time-out is most likely a lost message. After more, the coordinator may be cut off from the members.
        share.Coordinator = share.Timeouts > 1
            ? Choose(place, turn: share.Timeouts - 1)
            : CoordinatorOfGroup(share.Committee, rebuilds) ?? Choose(place, turn: null);
        if (share.Coordinator.IsStorage)
            LoadOf(share.Coordinator)++;
    }

    public void Relieve(Share share)
    {
        if (share.Coordinator.IsStorage)
            LoadOf(share.Coordinator)--;
        share.Coordinator = NodeId.None;
    }

    private ref int LoadOf(NodeId node)
    {
        if (node.Number >= _load.Length)
            Array.Resize(ref _load, 2 * node.Number);
        return ref _load[node.Number];
    }

    // Rebuilds can share a rate only where one node sees them all.
    private NodeId? CoordinatorOfGroup(int committee, Rebuild?[] rebuilds)
    {
        if (ledger.Settings.Recovery.Sharing != RateSharing.Group)
            return null;
        foreach (var place in ledger.Settings.Layout.Members(committee))
        {
            if (rebuilds[place]?.Find(committee)?.Coordinator is { IsStorage: true } coordinator
                && ledger.State[coordinator] is { Role: State.Role.Active, Reachable: true })
                return coordinator;
        }
        return null;
    }

    /// <param name="turn">Has the candidates take turns, whatever the choice would be.</param>
    private NodeId Choose(int place, int? turn)
    {
        _candidates.Clear();
        foreach (var neighbour in ledger.Settings.Layout.NeighboursOf(place))
        {
            if (ledger.State.ServerOf(neighbour) is { IsStorage: true } node)
                _candidates.Add(new Candidate(node, LoadOf(node)));
        }
        if (_candidates.Count == 0)
            return NodeId.None;
        if (turn is { } count)
            return _candidates[count % _candidates.Count].Node;
        var chosen = ledger.Settings.CoordinatorChoice.Choose(CollectionsMarshal.AsSpan(_candidates));
        return ledger.State.Knows(chosen) && ledger.State[chosen] is { Role: State.Role.Active, Reachable: true }
            ? chosen
            : throw new InvalidOperationException(
                $"The coordinator choice picked {chosen}, which is not a reachable active node.");
    }
}
