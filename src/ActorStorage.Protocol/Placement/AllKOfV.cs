namespace ActorStorage.Protocol.Placement;

/// <summary>Every subset of the places that has the committee's size, in lexicographic order.</summary>
internal sealed class AllKOfV(int places, int size) : IPlacementScheme
{
    public int Committees { get; } = (int)Choose(places, size);

    /// <summary>The binomial coefficient, or infinity where it is too large.</summary>
    public static double Choose(int from, int count)
    {
        var ways = 1.0;
        for (var i = 1; i <= Math.Min(count, from - count); i++)
            ways = Math.Round(ways * (from - i + 1) / i);
        return ways;
    }

    public IReadOnlyList<int> PlacesOf(int committee)
    {
        Assertion.That(committee >= 0 && committee < Committees, "the committee exists");
        var members = new int[size];
        var rank = (double)committee;
        var place = 0;
        for (var seat = 0; seat < size; seat++)
        {
            // Skips all the committees that have a lower place in this seat.
            while (true)
            {
                var withThisPlace = Choose(places - place - 1, size - seat - 1);
                if (rank < withThisPlace)
                    break;
                rank -= withThisPlace;
                place++;
            }
            members[seat] = place++;
        }
        return members;
    }
}
