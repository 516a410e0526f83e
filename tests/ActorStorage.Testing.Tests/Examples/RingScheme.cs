using ActorStorage.Protocol.Placement;

namespace Examples;

/// <summary>Each committee is a place and those that follow it round a ring.</summary>
public sealed class RingScheme(int places, int size) : IPlacementScheme
{
    public int Committees => places;

    public IReadOnlyList<int> PlacesOf(int committee) =>
        [.. Enumerable.Range(committee, size).Select(place => place % places)];
}
