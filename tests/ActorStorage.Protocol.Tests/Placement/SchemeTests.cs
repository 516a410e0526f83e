using ActorStorage.Emulation.Scenarios;
using ActorStorage.Protocol.Placement;
using ActorStorage.Testing;
using static ActorStorage.Tests.Names;

namespace ActorStorage.Protocol.Tests.Placement;

public class SchemeTests
{
    [Fact]
    public void Unranking_gives_the_list_of_all_subsets_in_lexicographic_order()
    {
        for (var places = 1; places <= 10; places++)
        {
            for (var size = 1; size <= places; size++)
                Assert.Equal(Subsets(0, places, size), CommitteesOf(new AllKOfV(places, size)));
        }
    }

    [Theory]
    [InlineData(19, 9, 92_378)]
    [InlineData(447, 2, 99_681)]
    [InlineData(257, 256, 257)]
    public void Unranking_is_exact_up_to_the_limit(int places, int size, int committees)
    {
        var scheme = new AllKOfV(places, size);

        Assert.Equal(committees, scheme.Committees);
        Assert.Equal(Enumerable.Range(places - size, size), scheme.PlacesOf(committees - 1));
    }

    [Theory]
    [InlineData("active = 5", true, false)]
    [InlineData("active = 6", true, true)]
    [InlineData("active = 5, scheme = groups", true, false)]
    [InlineData("active = 10, scheme = groups", true, true)]
    [InlineData("active = 20, scheme = random, committees = 4", true, true)]
    [InlineData("active = 20, scheme = random, committees = 3", false, true)]
    [InlineData("active = 6, scheme = random, committees = 2", false, false)]
    public void A_scheme_reports_whether_it_is_balanced_and_unsaturated(string keys, bool balanced, bool unsaturated)
    {
        using var cluster = new TestCluster($"cluster {{ {keys} }}");

        Assert.Equal((balanced, unsaturated), (cluster.IsBalanced, cluster.IsUnsaturated));
    }

    [Theory]
    [InlineData("active = 44", "past the limit of 1,000,000: set cluster.scheme to groups or random")]
    [InlineData("active = 100000, spares = 0, dispersals = 256", "past the limit of 1,000,000")]
    [InlineData("active = 12, scheme = groups", "a multiple of cluster.dispersals")]
    [InlineData("scheme = random, committees = 1000001", "from 1 to 1000000")]
    public void A_scheme_that_cannot_be_had_is_refused_with_the_rule(string keys, string rule) =>
        Assert.Contains(rule, Assert.Throws<ArgumentException>(() => new TestCluster($"cluster {{ {keys} }}")).Message);

    [Fact]
    public void Files_go_to_the_committees_in_turn()
    {
        using var cluster = new TestCluster(QuietCluster + "cluster { active = 3, dispersals = 2, needed = 1 }");
        string[] names = ["a", "b", "c", "d"];

        foreach (var name in names)
            cluster.Store(name, [1]);

        Assert.Equal([NodeIds(1, 2), NodeIds(1, 3), NodeIds(2, 3), NodeIds(1, 2)], names.Select(cluster.HoldersOf));
    }

    [Fact]
    public void Random_committees_and_groups_put_no_more_in_a_rack_than_they_must()
    {
        var random = new SeededRandom(1);
        for (var shape = 0; shape < 500; shape++)
        {
            var places = 1 + random.Below(30);
            var size = 1 + random.Below(places);
            var racks = 1 + random.Below(places);
            var committees = CommitteesOf(new RandomCommittees(places, size, 20, racks, random))
                .Concat(CommitteesOf(new Groups(places, size)));

            Assert.All(committees, members =>
            {
                Assert.Equal(size, members.Intersect(Enumerable.Range(0, places)).Count());
                Assert.InRange(
                    members.CountBy(place => place % racks).Max(rack => rack.Value),
                    1,
                    (size + racks - 1) / racks
                );
            });
        }
    }

    [Fact]
    public void Random_committees_follow_the_seed_and_keep_the_load_even()
    {
        List<int[]> Deal(ulong seed) =>
            CommitteesOf(new RandomCommittees(23, 5, 100, racks: 1, new SeededRandom(seed)));

        Assert.Equal(Deal(1), Deal(1));
        Assert.NotEqual(Deal(1), Deal(2));
        Assert.All(Deal(1).SelectMany(members => members).CountBy(place => place), load =>
            Assert.InRange(load.Value, 21, 22)
        );
    }

    // Stored clusters name their committees by number, so this may never change.
    [Fact]
    public void The_random_scheme_deals_what_it_has_always_dealt()
    {
        var layout = Scenario
            .Parse("cluster { scheme = random, active = 9, committees = 4, racks = 3 }")
            .Protocol.Layout;

        Assert.Equal(
            [
                [0, 1, 2, 4, 8],
                [1, 3, 5, 6, 7],
                [3, 4, 5, 6, 7],
                [0, 2, 4, 7, 8],
            ],
            Enumerable.Range(0, 4).Select(layout.Members)
        );
    }

    private static List<int[]> CommitteesOf(IPlacementScheme scheme) =>
        [.. Enumerable.Range(0, scheme.Committees).Select(committee => scheme.PlacesOf(committee).ToArray())];

    private static List<int[]> Subsets(int first, int places, int size)
    {
        if (size == 0)
            return [Array.Empty<int>()];
        var subsets = new List<int[]>();
        for (var lowest = first; lowest < places; lowest++)
        {
            foreach (var rest in Subsets(lowest + 1, places, size - 1))
                subsets.Add([lowest, .. rest]);
        }
        return subsets;
    }
}
