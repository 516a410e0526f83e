using ActorStorage.Emulation.Output;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Experiments.Estimation;
using ActorStorage.Experiments.Estimation.Importance;
using ActorStorage.Experiments.Estimation.Sources;
using ActorStorage.Protocol;

namespace ActorStorage.Experiments.Tests.Estimation;

public sealed class EstimatorTests
{
    private static readonly Scenario Markov = Scenario.Load("markov");
    private static readonly Scenario Frail = Markov.With("failures.lifetime=300h");
    private static readonly Duration Year = Duration.FromYears(1);

    [Theory]
    [InlineData("cycles", 0)]
    [InlineData("cycles", 100)]
    [InlineData("bursts", 1)]
    [InlineData("bursts", 1, "failures.model=wear")]
    [InlineData("long-run", 0, "failures.model=weibull", "failures.shape=2")]
    [InlineData("plain", 0, "failures.lifetime=300h")]
    [InlineData("plain", 1, "failures.lifetime=300h")]
    public void The_method_suits_the_scenario_and_gives_the_same_numbers_on_any_number_of_threads(
        string method,
        int missionYears,
        params string[] changes
    )
    {
        var question = new Question(missionYears == 0 ? null : Year * missionYears, 0.3) { Caution = 0.3 };
        var scenario = Markov.With(changes);
        var one = new Estimator(question, 1).Run(scenario);
        var five = new Estimator(question, 5).Run(scenario);

        Assert.Equal((method, Ending.Precision), (EstimateText.NameOf(one.Method), one.EndedBy));
        Assert.Equal(JsonText.Of(one), JsonText.Of(five));
    }

    [Fact]
    public void The_actors_give_the_same_samples_as_the_direct_engine()
    {
        static (double Weight, double Hours, long Cost)[] Draw(Engine engine)
        {
            var facts = new ScenarioFacts(Markov, engine);
            var space = new SampleSpace(
                facts,
                Period.OfMission(Year),
                sparesCanRunOut: false,
                FailureSources.Of(facts)
            );
            var guess = new FirstGuess(space).Make();
            var samples = new Sampler(1, 1, CancellationToken.None).Draw(10, new Proposal(space, guess, guess).Draw);
            return Array.ConvertAll(samples, sample => (sample.Weight, sample.Hours, sample.Cost));
        }
        var direct = Draw(Engine.Direct);

        Assert.Contains(direct, sample => sample.Weight > 0);
        Assert.Equal(direct, Draw(Engine.Actors));
    }

    [Fact]
    public void With_no_loss_seen_the_answer_is_a_bound_and_not_zero()
    {
        var rare = KnownAnswer.Named("10 of 14").Scenario;
        var estimate = RunForRounds(2, rare, new Question(Year, 0.05) { Method = Method.Plain });

        Assert.Equal((0, true, 0), (estimate.Losses, estimate.Figure.Bound, estimate.Figure.Low));
        // So many trials without a loss would have a chance of 0.5% at the bound.
        Assert.Equal(0.005, Math.Pow(1 - estimate.Figure.Value, estimate.Samples), 1e-9);
        Assert.Contains("no loss was seen, so this is only a bound", estimate.Warnings);
    }

    [Fact]
    public void Disks_that_never_fail_give_a_lower_bound_on_the_time_to_failure()
    {
        var estimate = new Estimator(new Question(null, 0.05), 1).Run(Markov.With("failures.model=none"));

        Assert.Equal((Ending.NoLoss, true, null), (estimate.EndedBy, estimate.Figure.Bound, estimate.Figure.High));
        Assert.Contains("no disk ever fails in this scenario", estimate.Warnings);
    }

    [Fact]
    public void An_interruption_keeps_what_is_known()
    {
        var estimate = RunForRounds(4, Markov, new Question(null, 0.001));

        Assert.Equal(Ending.Interrupted, estimate.EndedBy);
        Assert.InRange(KnownAnswer.Named("3 of 5").Value, estimate.Figure.Low, estimate.Figure.High.Value);
        Assert.Equal(["interrupted before the precision of 0.1% was reached"], estimate.Warnings);
    }

    [Fact]
    public void An_interval_from_few_losses_comes_with_a_warning() =>
        Assert.Contains(RunForRounds(1, Markov, new Question(null, 0.001)).Warnings, warning =>
            warning.StartsWith("the interval cannot be trusted", StringComparison.Ordinal)
        );

    [Fact]
    public void Plain_lives_tell_an_exponential_time_to_collapse_from_one_that_is_not()
    {
        var estimator = new Estimator(new Question(null, 0.15) { Method = Method.Plain }, 1);
        var (repaired, wornOut) = (
            estimator.Run(Frail.With("failures.lifetime=2000h")),
            estimator.Run(Frail.With("failures.model=weibull", "failures.shape=4", "failures.repair-time=never"))
        );

        Assert.Equal((true, false), (repaired.Histogram.Exponential, wornOut.Histogram.Exponential));
        Assert.Equal(repaired.Samples, repaired.Histogram.Counts.Sum());
    }

    private static Estimate RunForRounds(int rounds, Scenario scenario, Question question)
    {
        using var interrupt = new CancellationTokenSource();
        return new Estimator(question, 2).Run(
            scenario,
            _ =>
            {
                if (--rounds == 0)
                    interrupt.Cancel();
            },
            interrupt.Token
        );
    }
}
