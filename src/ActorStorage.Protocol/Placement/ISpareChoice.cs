namespace ActorStorage.Protocol.Placement;

/// <summary>Picks the spare that takes a lost node's place.</summary>
public interface ISpareChoice
{
    /// <param name="spares">The free spares, the one that has waited longest first; never empty.</param>
    /// <param name="rack">The rack in which the place was first held.</param>
    NodeId Choose(IReadOnlyList<NodeId> spares, int rack, Func<NodeId, int> rackOf);
}

/// <summary>Staying in the rack keeps the committees as spread as the scheme made them.</summary>
internal sealed class SpareOfTheSameRack : ISpareChoice
{
    public NodeId Choose(IReadOnlyList<NodeId> spares, int rack, Func<NodeId, int> rackOf)
    {
        for (var i = 0; i < spares.Count; i++)
        {
            if (rackOf(spares[i]) == rack)
                return spares[i];
        }
        return spares[0];
    }
}
