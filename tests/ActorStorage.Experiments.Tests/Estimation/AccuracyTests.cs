using ActorStorage.Emulation.Scenarios;
using ActorStorage.Experiments.Estimation;
using ActorStorage.Protocol;
using MathNet.Numerics.Statistics;

namespace ActorStorage.Experiments.Tests.Estimation;

public sealed class AccuracyTests
{
    // Small and frail, so that plain trials see losses too.
    private const string Frail = """
        cluster { active = 4, spares = 2, dispersals = 3, needed = 2 }
        failures { lifetime = 10000h, repair-time = 300h }
        recovery { rebuild-time = 100h, install-time = 30h }
        """;

    // Makes the time to failure many lifetimes long.
    private const string QuickMending = "failures.repair-time = 1h, recovery { rebuild-time = 10h, install-time = 0h }";

    private const double DeviationsIn99 = 2.576;

    public static TheoryData<string> Chains => [.. KnownAnswer.All.Select(known => known.Name)];

    [Theory]
    [MemberData(nameof(Chains))]
    public void The_interval_holds_the_exact_value_of_a_Markov_chain(string name)
    {
        var known = KnownAnswer.Named(name);
        var estimate = Run(known.Scenario, new Question(known.Mission, 0.05));

        Assert.InRange(known.Value, estimate.Figure.Low, estimate.Figure.High.Value);
        Assert.InRange(estimate.Figure.Precision, 0, 0.05);
        Assert.Equal(
            name.StartsWith("no spare", StringComparison.Ordinal) ? new(0, 1) : new Causes(1, 0),
            estimate.Causes
        );
        Assert.Empty(estimate.Warnings);
    }

    [Fact]
    public void The_example_of_MLEC_Sim_has_its_published_nines()
    {
        var loss = Run(Scenario.Load("mlec"), new Question(Duration.FromYears(1), 0.05)).LossProbability;

        Assert.InRange(-Math.Log10(loss.Value), 7.018 - 0.06, 7.018 + 0.06);
    }

    [Fact]
    public void Over_200_seeds_the_intervals_miss_about_once_in_a_hundred()
    {
        var known = KnownAnswer.Named("3 of 5");
        var question = new Question(null, 0.2) { Caution = 0.3 };
        var figures = Enumerable
            .Range(1, 200)
            .Select(seed => Run(known.Scenario.With($"run.seed={seed}"), question).Figure)
            .ToList();

        // True intervals miss more often than this once in 230 such tests.
        Assert.InRange(figures.Count(figure => !figure.Contains(known.Value)), 0, 6);
        // Nor are they wider than they need be.
        var errors = figures.Select(figure => Math.Log(figure.Value / known.Value) / Deviation(figure));
        Assert.InRange(errors.RootMeanSquare(), 0.8, 1.2);
    }

    [Theory]
    [InlineData("cycles", 0)]
    [InlineData("cycles", 0, "recovery.sharing=coordinator", "cluster.spares=1")]
    [InlineData("longrun", 0, "failures.model=weibull", "failures.shape=2", QuickMending)]
    [InlineData("longrun", 0, "failures.model=wear", "failures.wear.warranty=1y", QuickMending)]
    [InlineData("bursts", 0.5, "recovery.on-no-spare=wait", "cluster.spares=1")]
    [InlineData("bursts", 1, "failures.model=weibull", "failures.shape=2")]
    [InlineData(
        "bursts",
        1,
        "failures.model=wear",
        "failures.wear.warranty=1y",
        "cluster.fill=0.9",
        "nodes.n1.age=200d"
    )]
    [InlineData(
        "bursts",
        1,
        "failures.model=wear",
        "failures.wear.warranty=1y",
        "cluster.fill=0.7",
        "nodes.n1.age=200d",
        "migration { enabled = true, period = 90d }"
    )]
    public void Accelerated_and_plain_estimates_agree(string method, double missionYears, params string[] changes)
    {
        var scenario = Scenario.Parse(Frail).With(changes);
        var question = new Question(missionYears == 0 ? null : Duration.FromYears(missionYears), 0.1);
        var plain = Run(scenario, question with { Method = Method.Plain });
        var quick = Run(
            scenario,
            question with
            {
                Method = Enum.Parse<Method>(method, ignoreCase: true),
                Precision = 0.07,
            }
        );

        var gap =
            Math.Log(quick.Figure.Value / plain.Figure.Value)
            / double.Hypot(Deviation(plain.Figure), Deviation(quick.Figure));
        Assert.InRange(gap, -3, 3);
        Assert.Equal(plain.Causes.NoSpare, quick.Causes.NoSpare, tolerance: 0.07);
    }

    private static Estimate Run(Scenario scenario, Question question) =>
        new Estimator(question, threads: 1).Run(scenario);

    private static double Deviation(Interval figure) => Math.Log(figure.High.Value / figure.Low) / (2 * DeviationsIn99);
}
