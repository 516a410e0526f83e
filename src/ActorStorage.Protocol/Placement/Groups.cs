namespace ActorStorage.Protocol.Placement;

/// <summary>
/// Disjoint committees of consecutive places, which lie in different racks as far as there are racks.
/// </summary>
internal sealed class Groups(int places, int size) : IPlacementScheme
{
    public int Committees => places / size;

    public IReadOnlyList<int> PlacesOf(int committee)
    {
        Assertion.That(committee >= 0 && committee < Committees, "the committee exists");
        return [.. Enumerable.Range(committee * size, size)];
    }
}
