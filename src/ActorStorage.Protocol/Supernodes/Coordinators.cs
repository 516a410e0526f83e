using System.Runtime.InteropServices;
using ActorStorage.Protocol.Placement;
using ActorStorage.Protocol.Settings;

namespace ActorStorage.Protocol.Supernodes;

/// <summary>Chooses the coordinator of each rebuild task, and counts the tasks that each node has.</summary>
internal sealed class Coordinators(SupernodeContext context)
{
    private readonly List<Candidate> _candidates = [];
    private int[] _load = new int[context.State.Members.Count + 1];

    public bool IsBusy(NodeId node) => LoadOf(node) > 0;

    /// <summary>Leaves the task without a coordinator when no neighbour of the place can be reached.</summary>
    public void Appoint(RebuildTask task, int place, Rebuild?[] rebuilds)
    {
        Relieve(task);
        // One time-out is most likely a lost message. After more, the coordinator may be cut off from the members.
        task.Coordinator =
            task.Timeouts > 1
                ? Choose(place, turn: task.Timeouts - 1)
                : CoordinatorOfGroup(task.Committee, rebuilds) ?? Choose(place, turn: null);
        if (task.Coordinator.IsStorage)
            LoadOf(task.Coordinator)++;
    }

    public void Relieve(RebuildTask task)
    {
        if (task.Coordinator.IsStorage)
            LoadOf(task.Coordinator)--;
        task.Coordinator = NodeId.None;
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
        if (context.Settings.Recovery.Sharing != RateSharing.Group)
            return null;
        foreach (var place in context.Settings.Layout.Members(committee))
        {
            if (
                rebuilds[place]?.Find(committee)?.Coordinator is { IsStorage: true } coordinator
                && context.State[coordinator] is { Role: State.Role.Active, Reachable: true }
            )
                return coordinator;
        }
        return null;
    }

    /// <param name="turn">Has the candidates take turns, whatever the choice would be.</param>
    private NodeId Choose(int place, int? turn)
    {
        _candidates.Clear();
        foreach (var neighbour in context.Settings.Layout.NeighboursOf(place))
        {
            if (context.State.ServerOf(neighbour) is { IsStorage: true } node)
                _candidates.Add(new Candidate(node, LoadOf(node)));
        }
        if (_candidates.Count == 0)
            return NodeId.None;
        if (turn is { } count)
            return _candidates[count % _candidates.Count].Node;
        var chosen = context.Settings.CoordinatorChoice.Choose(CollectionsMarshal.AsSpan(_candidates));
        if (!context.State.Knows(chosen) || context.State[chosen] is not { Role: State.Role.Active, Reachable: true })
            throw new InvalidOperationException(
                $"The coordinator choice picked {chosen}, which is not a reachable active node."
            );
        return chosen;
    }
}
