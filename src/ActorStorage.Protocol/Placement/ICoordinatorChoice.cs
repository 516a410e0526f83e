namespace ActorStorage.Protocol.Placement;

/// <summary>Picks the active node that rebuilds one committee's share of a lost node.</summary>
public interface ICoordinatorChoice
{
    /// <param name="candidates">The reachable actives that share a committee with the lost node; never empty.</param>
    NodeId Choose(ReadOnlySpan<Candidate> candidates);
}

/// <param name="Rebuilds">How many rebuilds the node coordinates now.</param>
public readonly record struct Candidate(NodeId Node, int Rebuilds);

internal sealed class LeastBusyCoordinator : ICoordinatorChoice
{
    public NodeId Choose(ReadOnlySpan<Candidate> candidates)
    {
        var best = candidates[0];
        foreach (var candidate in candidates)
        {
            if (candidate.Rebuilds < best.Rebuilds)
                best = candidate;
        }
        return best.Node;
    }
}
