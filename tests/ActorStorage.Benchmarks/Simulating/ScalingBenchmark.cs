using ActorStorage.Emulation.Scenarios;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Protocol;

namespace ActorStorage.Benchmarks.Simulating;

/// <summary>What one failure costs to simulate, in clusters of groups from small to large.</summary>
internal sealed class ScalingBenchmark : IBenchmark
{
    private const int Rounds = 5,
        Failures = 100_000;

    private static readonly int[] Sizes = [100, 1000, 10_000];

    public string Name => "scaling";

    public Task RunAsync(TextWriter output)
    {
        foreach (var engine in Enum.GetValues<Engine>())
        {
            var costs = CpuTime.Medians(
                Rounds,
                [.. Sizes.Select(disks => (Func<double>)(() => Microseconds(disks, engine)))]
            );
            var cells = Sizes.Zip(costs, (disks, cost) => $"{disks:N0} disks {cost:0.0} µs");
            output.WriteLine(
                $"{engine}, for each failure: {string.Join(", ", cells)}; ratio {costs[^1] / costs[0]:0.00}"
            );
        }
        return Task.CompletedTask;
    }

    private static double Microseconds(int disks, Engine engine)
    {
        var scenario = Scenario.Load("mlec", $"cluster.active={disks}", $"cluster.spares={disks / 50}");
        using var simulation = new Simulation(scenario.Protocol, scenario.Network, new SimulationOptions(engine));
        simulation.Start();
        // Nodes make some of their parts at their first crash.
        RunFor(3 * disks);
        GC.Collect();
        return CpuTime.Of(() => RunFor(Failures)) * 1e6 / Failures;

        void RunFor(int failures)
        {
            var last = simulation.State.Crashes + failures;
            if (!simulation.RunUntil(Duration.Never, () => simulation.State.Crashes >= last))
                throw new InvalidOperationException("The cluster collapsed: choose another seed.");
        }
    }
}
