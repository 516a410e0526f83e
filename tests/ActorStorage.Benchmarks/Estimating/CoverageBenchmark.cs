using ActorStorage.Experiments.Estimation;
using ActorStorage.Experiments.Tests.Estimation;

namespace ActorStorage.Benchmarks.Estimating;

/// <summary>
/// How often the 99% intervals miss a value that is known exactly, and whether the estimates lean to one side.
/// </summary>
internal sealed class CoverageBenchmark : IBenchmark
{
    private const int Seeds = 200;

    public string Name => "coverage";

    public Task RunAsync(TextWriter output)
    {
        foreach (var known in KnownAnswer.All)
        {
            var estimator = new Estimator(new Question(known.Mission, Precision: 0.1), Environment.ProcessorCount);
            var estimates = Enumerable
                .Range(1, Seeds)
                .Select(seed => estimator.Run(known.Scenario.With($"run.seed={seed}")))
                .ToList();
            var misses = estimates.Count(estimate => !estimate.Figure.Contains(known.Value));
            var bias = (estimates.Average(estimate => estimate.Figure.Value) / known.Value) - 1;
            output.WriteLine(
                $"{known.Name}, by {estimates[0].Method}: {misses} of {Seeds} miss (expect 2, seldom over 6); "
                    + $"bias {bias:+0.0%;-0.0%;0.0%}"
            );
        }
        return Task.CompletedTask;
    }
}
