using ActorStorage.Emulation.Invariants;
using ActorStorage.Emulation.Runs;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Protocol.Events;
using ActorStorage.Reliability.Wear;
using Xunit.Abstractions;

namespace ActorStorage.Protocol.Tests.Supernodes;

public class MigrationTests(ITestOutputHelper output)
{
    // Real files on four small disks, of which n1 is much the most worn.
    private const string SmallDisks = """
        cluster { active = 4, dispersals = 3, needed = 2, capacity = 20kB, fill = 0, piece-size = 1KiB }
        failures.model = wear, run.random-crashes = false, nodes.n1.age = 6y
        migration { enabled = true, rate = 1kB/s, period = 1h }
        faults = [ { at = 0h, do = "write a 5kB" }, { at = 0h, do = "write b 5kB" }, { at = 0h, do = "write c 5kB" },
                   { at = 0h, do = "write d 5kB" } ]
        """;

    // Each node as p0, q0, k, m.
    private static readonly Dictionary<string, double[][]> Examples = new()
    {
        ["three"] =
        [
            [0.2, 0.8, 0.03, 0.2],
            [0.1, 0.3, 0.01, 0.05],
            [0.1, 0.5, 0.1, 0.05],
        ],
        ["three, high m"] =
        [
            [0.2, 0.8, 0.03, 0.2],
            [0.1, 0.3, 0.01, 0.5],
            [0.1, 0.5, 0.1, 0.5],
        ],
        ["eight"] =
        [
            [0.12, 0.75, 0.005, 0.1],
            [0.1, 0.75, 0.01, 0.2],
            [0.1, 0.75, 0.01, 0.3],
            [0.05, 0.75, 0.04, 0.5],
            [0.1, 0.75, 0.01, 0.6],
            [0.05, 0.75, 0.01, 0.7],
            [0.1, 0.75, 0.01, 0.8],
            [0.1, 0.75, 0.01, 0.4],
        ],
    };

    [Theory]
    [InlineData("three")]
    [InlineData("three, high m")]
    [InlineData("eight")]
    public void The_fills_of_the_actors_follow_the_wear_equations(string example)
    {
        var nodes = Examples[example];
        var expected = new WearSystem(
            [.. nodes.Select(n => new WearNode(new(n[0], n[2]), n[1], new(n[3], 1e4, 4000)))],
            Rate: 15
        ).Solve([.. Enumerable.Range(1, 30).Select(year => (double)year)]);
        // A disk holds what a link carries in a fifteenth of a year.
        var scenario = Scenario.Parse(
            $$"""
            cluster { active = {{nodes.Length}}, spares = 0, dispersals = 1, needed = 1, capacity = 2102.4GB }
            failures { model = wear, wear { a = 1e4, s = 4000 } }, run.random-crashes = false
            migration { enabled = true, rate = 1MB/s, period = 2d }
            """
                + string.Concat(
                    nodes.Select(
                        (n, i) =>
                            $"\nnodes.n{i + 1} {{ fill = {n[1]}, wear {{ p0 = {n[0]}, rate = {n[2]}, m = {n[3]} }} }}"
                    )
                )
        );
        using var simulation = new Simulation(
            scenario.Protocol,
            scenario.Network,
            new SimulationOptions(Engine.Actors)
        );
        simulation.Start();

        var worst = expected.Points.Max(point =>
        {
            simulation.RunUntil(Duration.FromYears(point.T));
            return simulation
                .Machines.Nodes.Zip(point.Q, (node, q) => Math.Abs(simulation.Machines.NodeOf(node).Stats().Fill - q))
                .Max();
        });

        output.WriteLine($"the largest difference in fill is {worst:0.0000}");
        Assert.InRange(worst, 0, 0.02);
    }

    [Fact]
    public void Real_dispersals_leave_the_worn_disk_and_recovery_follows_them()
    {
        using var watched = Start(SmallDisks);
        var cluster = watched.Cluster;
        var move = FirstMove().Move;
        cluster.Execute("advance 1m");
        var before = cluster.Simulation.Machines.DiskOf(new NodeId(1)).Bytes;

        cluster.Execute("until moved");
        cluster.Execute("advance 1m");
        Assert.InRange(cluster.Simulation.Machines.DiskOf(new NodeId(1)).Bytes, 0, before - move.Bytes);
        cluster.Execute($"crash {move.To}");
        cluster.Execute("until replaced");

        Assert.Contains(move.Key, cluster.Simulation.Machines.DiskOf(new NodeId(5)).Dispersals);
    }

    [Theory]
    [InlineData("crash", "source")]
    [InlineData("crash", "target")]
    [InlineData("restart", "source")]
    [InlineData("restart", "target")]
    [InlineData("kill", "supernode")]
    public void A_fault_at_any_step_of_a_move_loses_nothing(string fault, string victim)
    {
        var (move, steps) = FirstMove();
        // On past the moment at which it is recorded, through the deletion of the old copy.
        for (var step = 0; step <= steps + 10; step++)
        {
            using var watched = Start(SmallDisks);
            watched.Cluster.Execute("advance 29m");
            for (var taken = 0; taken < step; taken++)
                watched.Cluster.Execute("step");

            watched.Cluster.Execute(
                $"{fault} {victim switch { "source" => move.From, "target" => move.To, _ => NodeId.Supernode }}"
            );
            watched.HealAndCheck();

            Assert.Empty(watched.Violations);
            Assert.Equal("4 of 4 files are intact\n", watched.Cluster.Execute("verify").Text);
        }
    }

    [Fact]
    public void Nothing_moves_where_the_committees_leave_no_room()
    {
        using var watched = Start($"{SmallDisks}\ncluster {{ active = 6, scheme = groups, fill = 0.2 }}");

        watched.Cluster.Execute("advance 10h");

        Assert.Equal(0, watched.Cluster.Simulation.State.MigratedBytes);
    }

    [Fact]
    public void No_disk_overfills_however_fast_the_data_flows()
    {
        using var watched = Start($"{SmallDisks}\ncluster.fill = 0.5, migration.rate = 1GB/s");
        var state = watched.Cluster.Simulation.State;

        watched.Cluster.Simulation.RunUntil(Duration.FromDays(2), () =>
            Enumerable.Range(0, 4).Any(place => state.BytesOf(place) > 20_000)
        );

        Assert.Equal(Duration.FromDays(2), watched.Cluster.Now);
        Assert.InRange(Enumerable.Range(0, 4).Max(state.BytesOf), 19_000, 20_000);
    }

    private static (DispersalMoved Move, long Steps) FirstMove()
    {
        using var watched = Start(SmallDisks);
        var simulation = watched.Cluster.Simulation;
        watched.Cluster.Execute("advance 29m");
        var moves = new List<DispersalMoved>();
        var before = simulation.Messages;
        simulation.Happened += happened => moves.AddRange(happened.Event is DispersalMoved move ? [move] : []);
        watched.Cluster.Execute("until moved");
        return (moves[0], simulation.Messages - before);
    }

    private static CheckedCluster Start(string hocon)
    {
        var scenario = Scenario.Parse(hocon + "\ncluster.scrub-period = 2h");
        var watched = new CheckedCluster(scenario, new SimulationOptions(Engine.Direct));
        new ScenarioRun(watched.Cluster, RunInput.Samples(scenario), default).Begin();
        return watched;
    }
}
