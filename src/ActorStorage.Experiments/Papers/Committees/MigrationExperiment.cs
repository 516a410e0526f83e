using ActorStorage.Emulation.Scenarios;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Experiments.Estimation;
using ActorStorage.Experiments.Plots;
using ActorStorage.Experiments.Reports;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using Akka.Configuration;

namespace ActorStorage.Experiments.Papers.Committees;

/// <summary>The loss probability and the traffic at one fill and one migration rate.</summary>
/// <param name="Migrated">Terabytes in a mission, in the mean.</param>
/// <param name="Rebuilt">The same for the contents of lost nodes.</param>
internal sealed record MigrationOutcome(double Fill, int Rate, Interval Loss, double Migrated, double Rebuilt);

/// <summary>Does moving data off worn disks lower the probability of a loss, and how much does it move?</summary>
internal sealed class MigrationExperiment(Config inputs)
{
    private const double Terabyte = 1e12;

    private readonly Duration _mission = Duration.FromYears(inputs.GetDouble("mission-years"));

    /// <param name="rate">In kB/s. Zero turns migration off.</param>
    public MigrationOutcome Run(double fill, int rate, double precision, PaperProgress work)
    {
        var scenario = Scenario.Parse(
            Assertion.NotNull(BuiltInScenarios.Read("wear")),
            "wear",
            [
                .. inputs.GetStringList("changes"),
                $"cluster.fill={fill}",
                rate == 0 ? "migration.enabled=false" : $"migration.rate={rate}kB/s",
            ]
        );
        var (migrated, rebuilt) = Traffic(new ScenarioFacts(scenario, Engine.Direct), work.Cancellation);
        var loss = work.Estimate(scenario, new Question(_mission, precision), inputs.GetDouble("most-messages"));
        return new(fill, rate, loss, migrated, rebuilt);
    }

    public void AddTo(HtmlReport report, PaperProgress work)
    {
        var cases = inputs
            .GetDoubleList("fills")
            .SelectMany(_ => inputs.GetIntList("rates-kb-s"), (fill, rate) => (Fill: fill, Rate: rate))
            .ToList();
        var byFill = cases
            .Select((each, i) => Run(each.Fill, each.Rate, inputs.GetDouble("precision"), work.Part(i, cases.Count)))
            .ToLookup(outcome => outcome.Fill);
        report
            .Heading("Not in the paper: is wear-aware migration worth its traffic?")
            .Text(
                $"The scenario is wear, over {_mission}, with {string.Join(", ", inputs.GetStringList("changes"))}. "
                    + "Three of its active disks start old. Traffic is the mean for a mission. Migration takes no "
                    + "bandwidth from rebuilds here, which favours it. "
                    + "A verdict needs 99% intervals that do not overlap."
            )
            .Table(
                "migration",
                [
                    "fill",
                    "W, kB/s",
                    "loss probability",
                    "99% interval",
                    "change",
                    "verdict",
                    "migrated, TB",
                    "rebuilt, TB",
                ],
                byFill.SelectMany(outcomes => outcomes.Select(outcome => Row(outcome, outcomes.First().Loss)))
            )
            .Plot(
                "migration",
                new Chart(
                    "Migration: loss against traffic",
                    "migrated in a mission, TB",
                    "loss probability",
                    [
                        .. byFill.Select(outcomes => new ChartSeries(
                            $"{outcomes.Key:0%} full",
                            SeriesStyle.LineWithPoints,
                            [
                                .. outcomes.Select(at => new ChartPoint(
                                    at.Migrated,
                                    at.Loss.Value,
                                    (at.Loss.Low, at.Loss.High!.Value)
                                )),
                            ]
                        )),
                    ]
                )
                {
                    LogY = true,
                }
            );
    }

    private static string[] Row(MigrationOutcome outcome, Interval without)
    {
        var loss = outcome.Loss;
        var verdict =
            loss.High < without.Low ? "lower"
            : loss.Low > without.High ? "higher"
            : "no clear change";
        return
        [
            $"{outcome.Fill:0%}",
            $"{outcome.Rate}",
            $"{loss.Value:0.00e0}",
            $"{loss.Low:0.00e0} to {loss.High:0.00e0}",
            outcome.Rate == 0 ? "" : $"{(loss.Value / without.Value) - 1:+0%;-0%;0%}",
            outcome.Rate == 0 ? "" : verdict,
            $"{outcome.Migrated:0.00}",
            $"{outcome.Rebuilt:0.00}",
        ];
    }

    private (double Migrated, double Rebuilt) Traffic(ScenarioFacts facts, CancellationToken cancellation)
    {
        var trials = inputs.GetInt("traffic-trials");
        var migrated = 0.0;
        var rebuilt = 0.0;
        var random = SeededRandom.Stream(facts.Settings.Seed, 0, 0);
        for (var trial = 0; trial < trials; trial++)
        {
            using var history = new History(facts, random, cancellation);
            var state = history.Simulation.State;
            history.Simulation.Happened += happened =>
                rebuilt += happened.Event is RecoveryBegun begun ? state.BytesOf(begun.Place) : 0;
            history.Start();
            history.Run(_mission);
            migrated += state.MigratedBytes;
        }
        return (migrated / trials / Terabyte, rebuilt / trials / Terabyte);
    }
}
