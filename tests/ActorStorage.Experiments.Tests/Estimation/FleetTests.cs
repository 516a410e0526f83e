using ActorStorage.Emulation.Scenarios;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Experiments.Estimation;
using ActorStorage.Experiments.Estimation.Fleets;
using ActorStorage.Experiments.Estimation.Guards;
using ActorStorage.Experiments.Estimation.Methods;
using ActorStorage.Experiments.Tests.Estimation.Oracles;
using ActorStorage.Protocol;

namespace ActorStorage.Experiments.Tests.Estimation;

public sealed class FleetTests
{
    private static readonly Duration Year = Duration.FromYears(1);

    [Fact]
    public void The_cost_of_a_sample_follows_the_failures_and_not_the_disks()
    {
        static double Cost(int groups, double lifetime)
        {
            var facts = new ScenarioFacts(
                Scenario.Parse(new Pool(10, 8, 500, lifetime, 10, 24) { Groups = groups }.Hocon),
                Engine.Direct
            );
            var sampler = new Sampler(1, 1, CancellationToken.None);
            var method = new MethodChoice(facts, new Question(Year, 0.1), sampler).Choose();
            var before = sampler.Cost;
            method.Draw(sampler, 50);
            return sampler.Cost - before;
        }

        Assert.InRange(Cost(9900, 5e6) / Cost(990, 5e5), 0.8, 1.25);
    }

    // The omitted groups compete for the spares, and without them this loss would be many times rarer.
    [Fact]
    public void A_reduced_fleet_loses_data_as_often_as_the_whole_one()
    {
        var pool = new Pool(2, 1, 1, 20_000, 2, 400) { Groups = 70 };
        var whole = new ScenarioFacts(Scenario.Parse(pool.Hocon), Engine.Direct);
        var mission = Duration.FromHours(4000);
        var reduced = FleetReduction.Apply(whole, mission, new SpareBound(whole, mission, 0));
        var question = new Question(mission, 0.2);

        var quick = new Estimator(question with { Method = Method.Bursts, Precision = 0.12 }, 1)
            .Run(whole.Scenario)
            .Figure;
        var plain = new Estimator(question with { Method = Method.Plain }, 1).Run(whole.Scenario).Figure;

        Assert.InRange(reduced.OmittedGroups, 35, 69);
        var allowed = double.Hypot(quick.Precision, plain.Precision);
        Assert.InRange(Math.Log(quick.Value / plain.Value), -allowed, allowed);
    }
}
