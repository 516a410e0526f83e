using ActorStorage.Benchmarks.Simulating;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Experiments.Estimation;
using ActorStorage.Protocol;

namespace ActorStorage.Benchmarks.Estimating;

/// <summary>The cost of large clusters, and the shortcuts for them against plain trials of whole missions.</summary>
internal sealed class FleetBenchmark : IBenchmark
{
    private const string Groups = """
        cluster { active = 99000, spares = 1000, dispersals = 20, needed = 17, scheme = groups }
        cluster { capacity = 16TB, fill = 0.8 }
        failures { afr = 2%, repair-time = 7d }

        """;

    private const string Committees = """
        cluster { active = 9000, spares = 100, dispersals = 3, needed = 1, scheme = random, committees = 300000 }
        failures { afr = 2%, repair-time = 3d }
        recovery { rebuild-time = 4h, install-time = 0h, on-no-spare = wait }

        """;

    // Small and frail enough for plain trials, with about three nodes under repair at a time.
    private const string Frail = """
        cluster { active = 600, spares = 4, dispersals = 3, needed = 2, scheme = groups }
        failures { afr = 10%, repair-time = 400h }
        recovery { rebuild-time = 10h, install-time = 2h, on-no-spare = wait }

        """;

    public string Name => "fleets";

    public Task RunAsync(TextWriter output)
    {
        Show("100,000 disks in groups", Groups);
        Show("the same, short of spares", Groups + "cluster.spares = 50, recovery.on-no-spare = wait");
        Show("9,000 disks, 300,000 committees", Committees);
        foreach (
            var (name, hocon) in new[]
            {
                ("600 disks, short of spares", Frail),
                ("600 disks, collapsing without spares", Frail + "cluster.spares = 9, recovery.on-no-spare = collapse"),
                ("600 disks, ample spares", Frail + "cluster.spares = 60, recovery.rebuild-time = 100h"),
            }
        )
        {
            Show($"{name}, with shortcuts", hocon, Method.Cycles, 0.04);
            Show($"{name}, whole", hocon, Method.Plain, 0.08);
        }
        return Task.CompletedTask;

        void Show(string name, string hocon, Method method = Method.Auto, double precision = 0.1)
        {
            Estimate estimate = null;
            var question = new Question(Duration.FromYears(1), precision) { Method = method };
            var seconds = CpuTime.Of(() => estimate = new Estimator(question, threads: 1).Run(Scenario.Parse(hocon)));
            output.WriteLine(
                $"{name}: {estimate.Figure.Value:0.000e0} ±{estimate.Figure.Precision:0.0%} in {seconds:0.0} CPU s"
            );
        }
    }
}
