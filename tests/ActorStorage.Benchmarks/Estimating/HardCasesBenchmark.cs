using ActorStorage.Benchmarks.Simulating;
using ActorStorage.Experiments.Estimation;
using ActorStorage.Experiments.Tests.Estimation.Oracles;
using ActorStorage.Protocol;

namespace ActorStorage.Benchmarks.Estimating;

/// <summary>Scenarios whose likeliest way to a loss is easy to overlook, each with ten seeds.</summary>
internal sealed class HardCasesBenchmark : IBenchmark
{
    private const int Seeds = 10;

    public string Name => "hard-cases";

    public Task RunAsync(TextWriter output)
    {
        var estimator = new Estimator(new Question(Duration.FromYears(1), Precision: 0.1), threads: 1);
        foreach (var hard in HardCase.All)
        {
            List<Estimate> all = null;
            var seconds = CpuTime.Of(() =>
                all = [
                    .. Enumerable.Range(1, Seeds).Select(seed => estimator.Run(hard.Scenario.With($"run.seed={seed}"))),
                ]
            );
            var ratios = all.ConvertAll(estimate => estimate.Figure.Value / hard.Loss);
            var held = all.Count(estimate => estimate.Figure.Contains(hard.Loss));
            var warned = all.Count(estimate => estimate.Warnings is not []);
            output.WriteLine(
                $"{hard.Name}: {held} of {Seeds} hold {hard.Loss:0.000e0}, "
                    + $"at {ratios.Min():0.00} to {ratios.Max():0.00} times it; {warned} "
                    + $"warn; {seconds / Seeds:0.0} CPU s each"
            );
        }
        return Task.CompletedTask;
    }
}
