namespace ActorStorage.Protocol.Placement;

/// <summary>
/// Committees dealt from shuffled decks of the places, which keeps the load even, and spread over the racks.
/// </summary>
internal sealed class RandomCommittees : IPlacementScheme
{
    private readonly int[][] _committees;

    public RandomCommittees(int places, int size, int committees, int racks, SeededRandom random)
    {
        // Otherwise the deal below would never end.
        Assertion.That(size <= places, "there are enough places for a committee");
        var mostInOneRack = (size + Math.Min(racks, places) - 1) / Math.Min(racks, places);
        var deck = new LinkedList<int>();
        _committees = new int[committees][];
        for (var committee = 0; committee < committees; committee++)
        {
            var members = new List<int>(size);
            for (var card = deck.First; members.Count < size;)
            {
                card ??= AddShuffled(deck, places, random);
                var place = card.Value;
                var next = card.Next;
                var inSameRack = members.Count(member => member % racks == place % racks);
                if (!members.Contains(place) && inSameRack < mostInOneRack)
                {
                    members.Add(place);
                    deck.Remove(card);
                }
                card = next;
            }
            _committees[committee] = [.. members.Order()];
            // Racks of unequal size leave cards that are always passed over; they must not pile up.
            if (deck.Count > 2 * places)
                deck.Clear();
        }
    }

    public int Committees => _committees.Length;

    public IReadOnlyList<int> PlacesOf(int committee) => _committees[committee];

    private static LinkedListNode<int> AddShuffled(LinkedList<int> deck, int places, SeededRandom random)
    {
        var cards = Enumerable.Range(0, places).OrderBy(_ => random.NextBits()).Select(deck.AddLast).ToList();
        return cards[0];
    }
}
