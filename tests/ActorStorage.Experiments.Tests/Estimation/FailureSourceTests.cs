using ActorStorage.Emulation.Scenarios;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Experiments.Estimation;
using ActorStorage.Experiments.Estimation.Guards;
using ActorStorage.Experiments.Estimation.Importance;
using ActorStorage.Experiments.Estimation.Methods;
using ActorStorage.Experiments.Estimation.Sources;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Messages;

namespace ActorStorage.Experiments.Tests.Estimation;

public sealed class FailureSourceTests
{
    private const double SurgesPerHour = 1e-7,
        DiskFailuresPerHour = 1e-5,
        RebuildHours = 20,
        MissionHours = 8760;

    // No component is written for these ways: two surges, or a surge and two disks, or four disks.
    [Fact]
    public void A_new_source_is_mixed_with_the_disks_by_the_fitting_alone()
    {
        var facts = new ScenarioFacts(
            Scenario.Parse(
                $$"""
                cluster { active = 8, spares = 20, dispersals = 8, needed = 5 }
                failures { lifetime = {{1 / DiskFailuresPerHour:0}}h, repair-time = 1h }
                recovery { rebuild-time = {{RebuildHours}}h, install-time = 0h }
                """
            ),
            Engine.Direct
        );
        var question = new Question(Duration.FromHours(MissionHours), 0.08);
        var period = Period.OfMission(question.Mission.Value);
        var space = new SampleSpace(facts, period, sparesCanRunOut: false, [new DiskSource(facts), new Surges()]);
        var guard = new Guard(period, (period.End, 0), new PlainMissions(facts, period.End));
        var method = new ImportanceSampling(Method.Bursts, space, question, guard);

        new Estimator(question, 1).Refine(method, new Sampler(1, 1, CancellationToken.None), null);

        // To first order: for each order of the events, their rates times the volume of their times.
        var surge = SurgesPerHour * RebuildHours;
        var disk = DiskFailuresPerHour * RebuildHours;
        double[] ways =
        [
            surge * surge,
            surge * disk * disk * ((6 * 5) + (8 * 5) + (8 * 7)) / 2,
            Math.Pow(disk, 4) * 8 * 7 * 6 * 5 / 6,
        ];
        Assert.All(ways, way => Assert.InRange(way / ways.Sum(), 0.04, 0.6));
        Assert.InRange(ways.Sum() * MissionHours / RebuildHours, method.Figure().Low, method.Figure().High.Value);
    }

    /// <summary>A surge crashes two holders that are up. It is too rare for its natural ones to count here.</summary>
    private sealed class Surges : IFailureSource
    {
        public IEnumerable<Kernel> Kernels(CollapseCause cause, double longestHours) =>
            [new LastingKernel(this, Effect.Outage, Scope.Zone, RebuildHours, default) { Guess = 1 }];

        public Injector Attach(FailureLog log) =>
            (scope, marks) =>
            {
                var history = log.History;
                var victims = log.Zone.Places.Where(history.IsSound).Take(2).Select(history.HolderOf).ToList();
                var pickOverRate = default(ByScope);
                pickOverRate[(int)Scope.Zone] = 1 / SurgesPerHour;
                log.Add(
                    new Failure(this, history.Now, victims[0].Id, marks)
                    {
                        ByChance = true,
                        Place = victims[0].Place,
                        HeldPlace = true,
                        RepairedAt = history.Now,
                        PickOverRate = pickOverRate,
                    }
                );
                victims.ForEach(node => history.Simulation.Tell(node.Id, new Crash()));
                return true;
            };
    }
}
