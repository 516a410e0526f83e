using ActorStorage.Emulation.Scenarios;
using ActorStorage.Experiments.Estimation;
using ActorStorage.Experiments.Sweeps;

namespace ActorStorage.Experiments.Tests.Sweeps;

public sealed class GridTests
{
    private const string Answer = """
        {"estimate":{"mttf_hours":{"value":17520,"low":8760,"high":null},"causes":null,"method":"plain",
        "samples":1,"losses":1,"effective_sample_size":1,"ended_by":"precision","warnings":[]},"refusal":null}
        """;

    [Fact]
    public void The_cells_are_every_combination_with_the_last_key_fastest()
    {
        var grid = GridOf("cluster.spares=1, 2", "Cluster.Active = 6,7,8");

        Assert.Equal(
            [(1, 6), (1, 7), (1, 8), (2, 6), (2, 7), (2, 8)],
            Enumerable
                .Range(0, grid.Count)
                .Select(grid.ScenarioOf)
                .Select(cell => (cell.Protocol.Spares, cell.Protocol.Active))
        );
    }

    [Fact]
    public void Lists_of_faults_can_be_varied()
    {
        var grid = GridOf("""faults=[],[{at=1h, do="crash n1"}, {at=2h, do="crash n2"}]""");

        Assert.Equal([0, 2], Enumerable.Range(0, grid.Count).Select(cell => grid.ScenarioOf(cell).Faults.Count));
    }

    [Fact]
    public void One_key_can_follow_another() =>
        Assert.Equal(
            9,
            GridOf("cluster.active=${cluster.dispersals}", "cluster.dispersals=7,9").ScenarioOf(1).Protocol.Active
        );

    [Fact]
    public void Only_the_cells_must_keep_the_rules()
    {
        var grid = new Grid([VariedKey.Parse("cluster.active=9,10")], Scenario.Varying(null, ["cluster.dispersals=9"]));

        Assert.Equal(10, grid.ScenarioOf(1).Protocol.Active);
    }

    [Fact]
    public void The_longest_key_runs_along_the_plots_in_the_order_of_its_amounts()
    {
        var sweep = new Sweep(
            GridOf("cluster.spares=1,2", "recovery.rebuild-time=2d,30m,6h", "cluster.needed=3,4"),
            new Question(null, 0.1)
        );
        foreach (var cell in sweep.Pending())
            sweep.Accept(cell, Answer);

        var charts = new SweepCharts(sweep).All().ToList();

        Assert.Equal(
            ["cluster.needed = 3", "cluster.needed = 4"],
            charts.Select(chart => chart.Title.Split("with ")[1])
        );
        Assert.Equal(["cluster.spares = 1", "cluster.spares = 2"], charts[0].Series.Select(line => line.Label));
        Assert.Equal([(0.5, 2.0), (6, 2), (48, 2)], charts[0].Series[0].Points.Select(point => (point.X, point.Y)));
        Assert.Contains(">30m</text>", charts[0].ToSvg());
    }

    private static Grid GridOf(params string[] keys) =>
        new([.. keys.Select(VariedKey.Parse)], Scenario.Varying(null, []));
}
