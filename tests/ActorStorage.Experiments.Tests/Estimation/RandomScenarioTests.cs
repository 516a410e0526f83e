using ActorStorage.Emulation.Scenarios;
using ActorStorage.Experiments.Estimation;
using ActorStorage.Experiments.Tests.Estimation.Oracles;
using MathNet.Numerics.Statistics;

namespace ActorStorage.Experiments.Tests.Estimation;

public sealed class RandomScenarioTests
{
    // `scripts/benchmarks intervals` goes on to 500.
    private const int Cases = 36;
    private const double DeviationsIn99 = 2.576;

    [Fact]
    public void The_intervals_of_random_scenarios_hold_their_exact_values()
    {
        var errors = new List<double>();
        foreach (var drawn in Enumerable.Range(1, Cases).Select(RandomCase.Draw))
        {
            var estimate = new Estimator(new Question(drawn.Mission, 0.2), threads: 1).Run(Scenario.Parse(drawn.Hocon));
            var figure = estimate.Figure;

            Assert.Empty(estimate.Warnings);
            Assert.True(figure.Value / drawn.Exact is > 1 / 1.3 and < 1.3, $"{figure} for {drawn}");
            errors.Add(
                Math.Log(figure.Value / drawn.Exact) * 2 * DeviationsIn99 / Math.Log(figure.High.Value / figure.Low)
            );
        }

        // True intervals fail each of these less than once in 150 such tests.
        Assert.InRange(errors.Count(error => Math.Abs(error) > DeviationsIn99), 0, 2);
        Assert.InRange(errors.RootMeanSquare(), 0.68, 1.35);
    }

    [Fact]
    public void The_chain_gives_values_that_are_known_from_elsewhere()
    {
        var birthAndDeath = new PoolChain(new Pool(5, 3, 0, 10_000, 100, 1), hasEndlessSpares: true);
        var slowReplacement = new PoolChain(new Pool(16, 12, 3, 876_000, 4, 720));

        Assert.Equal(3_557_833.3, birthAndDeath.MeanHoursToLoss(), 0.1);
        Assert.Equal(1.281, slowReplacement.LossWithin(8760) / 1e-18, 0.001);
    }
}
