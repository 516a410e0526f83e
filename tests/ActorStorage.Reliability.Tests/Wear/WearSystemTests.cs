using ActorStorage.Reliability.Numerics;
using ActorStorage.Reliability.Wear;

namespace ActorStorage.Reliability.Tests.Wear;

public sealed class WearSystemTests
{
    private static readonly WearNode[] Three =
    [
        Node(0.2, 0.8, 0.03, 0.2),
        Node(0.1, 0.3, 0.01, 0.05),
        Node(0.1, 0.5, 0.1, 0.05),
    ];
    private static readonly WearNode[] Unequal =
    [
        Three[0] with
        {
            Capacity = 4,
        },
        Three[1] with
        {
            Capacity = 0.5,
        },
        Three[2],
    ];

    [Fact]
    public void The_three_node_example_matches_two_other_integrators()
    {
        var solution = new WearSystem(Three, 15).Solve([30, 4]);
        AssertNear([0.599229, 1, 0.000771], solution.Points[0].Q, 1e-6);
        AssertNear([0.435046, 0.132224, 0.722130], solution.Points[0].P, 1e-6);
        AssertNear([0.192660, 0.695994, 0.711346], solution.Points[1].Q, 1e-6);
    }

    [Fact]
    public void Unequal_disks_keep_the_stored_volume() =>
        Assert.All(new WearSystem(Unequal, 15).Solve([1, 10, 100]).Points, point =>
            Assert.Equal(3.85, 4 * point.Q[0] + 0.5 * point.Q[1] + point.Q[2], 1e-9)
        );

    [Fact]
    public void Empty_and_full_disks_stay_so_and_wear_by_the_closed_form()
    {
        WearNode[] nodes = [Node(0.1, 0, 0.5, 0.3), Node(0.3, 1, 0.5, 0.3), Node(0.2, 0.5, 0.5, 0.3)];
        var end = new WearSystem(nodes, 15).Solve([3]).Points[0];
        Assert.Equal([0, 1], end.Q[..2]);
        AssertNear(
            [.. nodes.Select(node => node.Curve.Probability(3 * node.SlowDownCurve.Factor(node.Fill)))],
            end.P,
            1e-10
        );
        AssertNear([1 - 0.3 / 10_001, 0.7, 0.7], end.Speed, 1e-12);
    }

    [Fact]
    public void A_disk_that_is_full_to_the_last_bit_empties_when_it_becomes_the_worse()
    {
        // Beside a disk so large that its fill stays 1/2, logit q is W/4 times the integral of the difference in p.
        WearNode[] nodes = [Node(0.01, 0.5, 1, 0), Node(0.5, 0.5, 0, 0) with { Capacity = 1e12 }];
        var even = 2 * Logit.Of(0.99);
        var points = new WearSystem(nodes, 200).Solve([even / 2, even]).Points;
        Assert.Equal(1, points[0].Q[0]);
        Assert.Equal(0.5, points[1].Q[0], 1e-6);
    }

    [Fact]
    public void Listing_every_link_changes_nothing_and_an_unlinked_node_keeps_its_data()
    {
        var all = new WearSystem(Unequal, 15).Solve([5]).Points[0];
        var listed = new WearSystem(Unequal, 7.5, [new(0, 1, 2), new(0, 2, 2), new(1, 2, 2)]).Solve([5]).Points[0];
        AssertNear([.. all.Q, all.Transfer, all.NetTransfer], [.. listed.Q, listed.Transfer, listed.NetTransfer], 1e-9);
        Assert.Equal(0.5, new WearSystem(Three, 15, [new(0, 1, 1)]).Solve([5]).Points[0].Q[2]);
    }

    [Fact]
    public void The_net_transfer_leaves_out_what_a_node_passes_on()
    {
        var start = new WearSystem([Node(0.1, 0.5, 0, 0), Node(0.2, 0.5, 0, 0), Node(0.3, 0.5, 0, 0)], 16)
            .Solve([0])
            .Points[0];
        AssertNear([0.4, 0.3], [start.Transfer, start.NetTransfer], 1e-12);
    }

    [Fact]
    public void Ten_thousand_nodes_move_as_the_few_that_they_copy()
    {
        WearNode[] four = [.. Three, Node(0.15, 0.6, 0.05, 0.4)];
        var few = new WearSystem(four, 15).Solve([10]).Points[0];
        var many = new WearSystem([.. Enumerable.Range(0, 10_000).Select(j => four[j % 4])], 15 / 2500.0).Solve([10]);
        AssertNear(few.Q, many.Points[0].Q[^4..], 1e-8);
        Assert.InRange(many.VolumeDrift, 0, 1e-9);
    }

    private static WearNode Node(double p0, double q0, double k, double m) =>
        new(new WearCurve(p0, k), q0, new SlowDownCurve(m, 1e4, 4000));

    private static void AssertNear(double[] expected, double[] actual, double within) =>
        Assert.Equal(expected, actual, (a, b) => Math.Abs(a - b) <= within);
}
