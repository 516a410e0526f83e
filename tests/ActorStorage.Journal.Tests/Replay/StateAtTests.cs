using System.Text.Json;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Journal.Replay;
using ActorStorage.Protocol;
using ActorStorage.Protocol.State;

namespace ActorStorage.Journal.Tests.Replay;

public class StateAtTests
{
    private const string Fragile = """
        cluster { active = 6, spares = 3, dispersals = 4, needed = 2, capacity = 1GB }
        failures { model = wear, wear { p0 = 5%, warranty = 1y }, repair-time = 30h }
        disk-types.old.age = 100d
        nodes.n1.type = old
        recovery { rebuild-time = 6h, install-time = 3h, on-no-spare = wait }
        migration { enabled = true, period = 3d, rate = 100B/s }
        run.sample-files = 2
        """;

    private static readonly string[] Commands =
    [
        "crash NODE",
        "crash NODE",
        "kill NODE",
        "restart all",
        "partition NODE",
        "heal",
        "add-spare",
        "corrupt NODE",
        "restart supernode",
        "write FILE 3kB",
        "write FILE 0B",
        "rm FILE",
        "read FILE",
        "status",
    ];

    [Theory, OnSqlite, OnPostgres]
    public async Task The_state_replayed_at_any_moment_is_the_live_state_at_that_moment(DatabaseKind kind)
    {
        using var journal = new TestJournal(kind);
        var moments = 0;
        var fromSnapshots = 0;
        for (var seed = 1; seed <= 8; seed++)
        {
            var random = new Random(seed);
            var live = new List<(Duration At, string State)>();
            var scenario = Scenario.Parse(Fragile, "fragile", $"run.seed={seed}");
            var run = await JournalledConsole.RunAsync(
                journal.Database,
                scenario,
                RandomLines(random),
                beforeClockMoves: RecordLiveState
            );

            foreach (var (at, state) in live)
            {
                var replayed = run.PositionAt(at);
                var found = Described(replayed.State);
                Assert.True(state == found, $"seed {seed}, at {at.Milliseconds}ms:\n{state}\n{found}");
                moments++;
                if (replayed.SnapshotSequence > 0)
                    fromSnapshots++;
            }
            Assert.True(
                Verification.Of(run, journal.Folder.Root, CancellationToken.None) is { Verified: true },
                $"seed {seed}"
            );

            // The very moment of each change, and a sample of the last moments before the clock moves on.
            void RecordLiveState(VirtualCluster cluster, Duration next)
            {
                if (next > cluster.Now && cluster.Simulation.State.LastEventAt == cluster.Now)
                    live.Add((cluster.Now, Described(cluster.Simulation.State)));
                if (
                    next > cluster.Now
                    && random.Next(cluster.Simulation.State.LastEventAt == cluster.Now ? 3 : 1000) == 0
                )
                    live.Add((next - new Duration(1), Described(cluster.Simulation.State)));
            }
        }
        Assert.InRange(fromSnapshots, 100, moments - 1);
    }

    // By reflection, so that a field that the snapshot forgets is not forgotten here too.
    private static string Described(ClusterState state) => JsonSerializer.Serialize(state);

    private static List<string> RandomLines(Random random) =>
        [
            .. Enumerable
                .Range(0, 20)
                .SelectMany(_ =>
                    new[]
                    {
                        Commands[random.Next(Commands.Length)]
                            .Replace("NODE", $"n{random.Next(1, 10)}")
                            .Replace("FILE", $"f{random.Next(3)}"),
                        $"advance {random.Next(600)}m",
                    }
                ),
        ];
}
