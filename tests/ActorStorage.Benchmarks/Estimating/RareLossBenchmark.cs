using ActorStorage.Benchmarks.Simulating;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Experiments.Estimation;
using ActorStorage.Protocol;

namespace ActorStorage.Benchmarks.Estimating;

/// <summary>The example of MLEC-Sim, to its published standard deviation of 0.008 nines.</summary>
internal sealed class RareLossBenchmark : IBenchmark
{
    private const double PublishedNines = 7.018,
        Deviation = 0.008,
        DeviationsIn99 = 2.576;

    public string Name => "rare-loss";

    public Task RunAsync(TextWriter output)
    {
        var question = new Question(Duration.FromYears(1), Math.Pow(10, DeviationsIn99 * Deviation) - 1);
        Interval loss = null;
        var estimator = new Estimator(question, Environment.ProcessorCount);
        var seconds = CpuTime.Of(() => loss = estimator.Run(Scenario.Load("mlec")).Figure);
        var (nines, deviation) = (-Math.Log10(loss.Value), Math.Log10(1 + loss.Precision) / DeviationsIn99);
        output.WriteLine($"{nines:0.000} ± {deviation:0.000} nines; published: {PublishedNines}");
        output.WriteLine($"{seconds:0.0} CPU seconds");
        return Task.CompletedTask;
    }
}
