using System.Diagnostics;
using ActorStorage.Emulation.Clients;
using ActorStorage.Emulation.Output;
using ActorStorage.Emulation.Runs;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Emulation.VirtualTime;

namespace ActorStorage.Benchmarks.Growth;

/// <summary>
/// A whole run beside the same run with ten times the files, the nodes or the events. Linear growth gives 10.
/// </summary>
internal sealed class GrowthBenchmark : IBenchmark
{
    private const int Rounds = 3;
    private const int FileBytes = 1000;

    private static readonly (string What, int Usual, Func<int, (string Settings, int Files)> Case)[] Cases =
    [
        ("files", 2000, files => ("run.duration = 1000h", files)),
        ("nodes", 1000, nodes =>
            ($"cluster {{ active = {nodes}, spares = {nodes / 20}, scheme = groups }}, failures.lifetime = 1y", 10)
        ),
        ("years of events", 100, years =>
            ($"run.duration = {years}y, cluster.spares = 6, recovery.rebuild-time = 1m", 0)
        ),
    ];

    public string Name => "growth";

    public Task RunAsync(TextWriter output)
    {
        TextTable.Write(
            output,
            ["ten times the", "from", "messages", "time", "memory held"],
            [
                .. Cases.Select(one =>
                {
                    // Each round has both sizes, so that they meet the same compiled code and the same load.
                    var rounds = Enumerable
                        .Range(0, Rounds)
                        .Select(_ => (Small: Measure(one.Case(one.Usual)), Large: Measure(one.Case(10 * one.Usual))))
                        .ToList();
                    var (small, large) = (
                        rounds.MinBy(round => round.Small.Seconds).Small,
                        rounds.MinBy(round => round.Large.Seconds).Large
                    );
                    return new[]
                    {
                        one.What,
                        $"{one.Usual}",
                        $"x{(double)large.Messages / small.Messages:0.0}",
                        $"x{large.Seconds / small.Seconds:0.0} ({large.Seconds:0.00} s)",
                        $"x{large.Bytes / small.Bytes:0.0} ({large.Bytes / 1e6:0.0} MB)",
                    };
                }),
            ]
        );
        return Task.CompletedTask;
    }

    private static Cost Measure((string Settings, int Files) run)
    {
        var scenario = Scenario.Load("demo", "recovery.on-no-spare = wait, " + run.Settings);
        var input = new RunInput(
            [
                .. Enumerable
                    .Range(0, run.Files)
                    .Select(i => new InputFile($"{i}", FileBytes, () => new GeneratedBytes(FileBytes, (ulong)i))),
            ],
            [],
            []
        );
        var before = GC.GetTotalMemory(forceFullCollection: true);
        var clock = Stopwatch.StartNew();
        using var cluster = new VirtualCluster(scenario, new SimulationOptions());
        var result = new ScenarioRun(cluster, input, CancellationToken.None).Run(restoreFolder: null);
        var seconds = clock.Elapsed.TotalSeconds;
        return result.Outcome == RunOutcome.Survived && result.FilesIntact == run.Files
            ? new Cost(cluster.Simulation.Messages, seconds, GC.GetTotalMemory(forceFullCollection: true) - before)
            : throw new InvalidOperationException($"The run ended early, so its cost says nothing: {result}");
    }

    private sealed record Cost(long Messages, double Seconds, double Bytes);
}
