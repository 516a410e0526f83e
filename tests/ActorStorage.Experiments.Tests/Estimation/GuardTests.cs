using ActorStorage.Emulation.Scenarios;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Experiments.Estimation;
using ActorStorage.Experiments.Estimation.Guards;
using ActorStorage.Experiments.Estimation.Importance;
using ActorStorage.Experiments.Estimation.Methods;
using ActorStorage.Experiments.Estimation.Sources;
using ActorStorage.Experiments.Tests.Estimation.Oracles;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;

namespace ActorStorage.Experiments.Tests.Estimation;

public sealed class GuardTests
{
    private static readonly Duration Year = Duration.FromYears(1);
    private static readonly Period Mission = Period.OfMission(Year);

    [Fact]
    public void No_lower_bound_is_above_the_exact_value_and_most_are_within_a_thousand_times()
    {
        var ratios = Enumerable
            .Range(101, 36)
            .Select(RandomCase.Draw)
            .Where(drawn => drawn.Mission is not null)
            .Select(drawn =>
                new LossBound(FactsOf(Scenario.Parse(drawn.Hocon))).Within(drawn.Mission.Value) / drawn.Exact
            )
            .ToList();

        // A bound can be the exact value, and the formulas are good to 0.5%.
        Assert.All(ratios, ratio => Assert.InRange(ratio, 0, 1.005));
        Assert.True(ratios.Count(ratio => ratio > 1e-3) > ratios.Count / 2);
    }

    [Fact]
    public void An_estimator_that_is_blind_to_the_spares_is_caught_and_prints_no_interval()
    {
        var facts = FactsOf(HardCase.All[0].Scenario);
        var sampler = new Sampler(1, 1, CancellationToken.None);
        var guard = new Guard(Mission, (Year, new LossBound(facts).Within(Year)), new PlainMissions(facts, Year));
        var question = new Question(Year, 0.2) { Caution = 0.3 };
        var blind = new SampleSpace(facts, Mission, sparesCanRunOut: false, FailureSources.Of(facts));
        var method = new ImportanceSampling(Method.Bursts, blind, question, guard);
        var estimator = new Estimator(question, 1);

        var estimate = estimator.Conclude(method, estimator.Refine(method, sampler, null).Value);
        using var text = new StringWriter();
        EstimateText.Write(text, estimate);

        Assert.Equal((true, Ending.Guard), (estimate.Doubtful, estimate.EndedBy));
        Assert.Contains(estimate.Warnings, warning =>
            warning.Contains("chance of at least 1.0", StringComparison.Ordinal)
        );
        Assert.Matches("doubtful: .*\n99% interval +none that can be trusted", text.ToString());
    }

    [Theory]
    [InlineData(1.0, false)]
    [InlineData(3.0, true)]
    public void The_unfitted_samples_must_not_show_more_loss(double times, bool fails)
    {
        var guard = new Guard(Mission, (Year, 0), new PlainMissions(FactsOf(Scenario.Load("markov")), Year));
        var curve = new LossCurve(Mission);
        foreach (var sample in Losses(1e-9))
        {
            curve.Add(sample);
            guard.Add(sample with { IsDefensive = true, DefensiveWeight = sample.Weight * times });
        }

        Assert.Equal(fails, guard.Failures(curve).Any());
    }

    [Theory]
    [InlineData(0.5, false)]
    [InlineData(1e-3, true)]
    public void Plain_trials_must_not_show_more_loss(double estimated, bool fails)
    {
        var trials = new PlainMissions(FactsOf(Scenario.Load("markov", "failures.lifetime=1500h")), Year);
        trials.Begin(new Sampler(1, 1, CancellationToken.None));
        var curve = new LossCurve(Mission);
        Losses(estimated).ForEach(curve.Add);

        Assert.Equal(fails, new Guard(Mission, (Year, 0), trials).Failures(curve).Any());
    }

    private static ScenarioFacts FactsOf(Scenario scenario) => new(scenario, Engine.Direct);

    private static List<BiasedSample> Losses(double mean) =>
        [
            .. Enumerable
                .Range(0, 400)
                .Select(i => new BiasedSample(1, 1, 0, false)
                {
                    Weight = mean * (0.5 + (i % 2)),
                    Loss = new(new(CollapseCause.DataLost), Duration.Zero, [], Duration.Zero, 1),
                }),
        ];
}
