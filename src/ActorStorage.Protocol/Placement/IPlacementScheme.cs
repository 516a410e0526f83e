namespace ActorStorage.Protocol.Placement;

/// <summary>
/// Says which places form each committee. A place is an active node's seat, numbered from 0: n1 starts in place 0, and
/// a spare that replaces it takes the place over. Files go to the committees in turn.
/// </summary>
public interface IPlacementScheme
{
    int Committees { get; }

    /// <summary>As many different places as a file has dispersals; the same answer every time.</summary>
    IReadOnlyList<int> PlacesOf(int committee);
}
