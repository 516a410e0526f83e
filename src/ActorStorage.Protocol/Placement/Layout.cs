namespace ActorStorage.Protocol.Placement;

/// <summary>
/// A scheme, checked, with the look-ups that recovery needs. Answers are worked out once, when first asked for.
/// </summary>
internal sealed class Layout
{
    /// <summary>
    /// A crash costs a dozen messages for each committee of the lost node, so their number has to end somewhere.
    /// </summary>
    public const int MostCommittees = 1_000_000;

    private readonly IPlacementScheme _scheme;
    private readonly int _size;
    private readonly int[]?[] _members;
    private readonly int[]?[] _neighbours;
    private readonly Lazy<int[][]> _committeesOf;

    public Layout(IPlacementScheme scheme, int places, int size)
    {
        if (scheme.Committees is < 1 or > MostCommittees)
            throw new ArgumentException(
                $"A scheme must have 1 to {MostCommittees} committees, not {scheme.Committees}."
            );
        _scheme = scheme;
        Places = places;
        _size = size;
        _members = new int[scheme.Committees][];
        _neighbours = new int[places][];
        _committeesOf = new(Invert);
    }

    public int Places { get; }

    public int Committees => _members.Length;

    /// <summary>Every node is in as many committees as any other.</summary>
    public bool IsBalanced => _committeesOf.Value.All(committees => committees.Length == CommitteesOf(0).Length);

    /// <summary>No node is in every committee.</summary>
    public bool IsUnsaturated => _committeesOf.Value.All(committees => committees.Length < Committees);

    /// <summary>Any places of the right number are a committee, so data may move between any two.</summary>
    public bool HasEveryCommittee => _scheme is AllKOfV || (_size == 1 && _scheme is Groups);

    /// <summary>Each place is in one committee, and the committees are runs of consecutive places.</summary>
    public bool HasDisjointGroups => _scheme is Groups;

    /// <summary>The committee's places, by seat. The array is shared, and must not be changed.</summary>
    public int[] Members(int committee) => _members[committee] ??= Checked(committee);

    /// <summary>The committees that the place is in, in ascending order.</summary>
    public int[] CommitteesOf(int place) => _committeesOf.Value[place];

    /// <summary>The other places that share a committee with this one.</summary>
    public int[] NeighboursOf(int place) =>
        _neighbours[place] ??= [
            .. CommitteesOf(place).SelectMany(Members).Where(other => other != place).Distinct().Order(),
        ];

    /// <summary>The committee made of exactly these places, if there is one.</summary>
    public int? Find(int[] places)
    {
        Assertion.That(places.Length == _size, "a blob has one place for each dispersal");
        foreach (var committee in CommitteesOf(places[0]))
        {
            if (Array.TrueForAll(Members(committee), places.Contains))
                return committee;
        }
        return null;
    }

    private int[] Checked(int committee)
    {
        int[] members = [.. _scheme.PlacesOf(committee)];
        var areDistinct = members.Length == _size && members.Distinct().Count() == _size;
        if (!areDistinct || members.Any(place => place < 0 || place >= Places))
            throw new ArgumentException(
                $"Committee {committee} must have {_size} different places from 0 to {Places - 1}, "
                    + $"not [{string.Join(", ", members)}]."
            );
        return members;
    }

    private int[][] Invert()
    {
        var committeesOf = Enumerable.Range(0, Places).Select(_ => new List<int>()).ToArray();
        for (var committee = 0; committee < Committees; committee++)
        {
            foreach (var place in Members(committee))
                committeesOf[place].Add(committee);
        }
        return [.. committeesOf.Select(committees => committees.ToArray())];
    }
}
