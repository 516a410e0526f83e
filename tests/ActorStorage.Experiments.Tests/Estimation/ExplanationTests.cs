using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Runs;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Experiments.Estimation;
using ActorStorage.Experiments.Estimation.Explanations;
using ActorStorage.Experiments.Tests.Estimation.Oracles;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;

namespace ActorStorage.Experiments.Tests.Estimation;

public sealed class ExplanationTests
{
    private static readonly Question InAYear = new(Duration.FromYears(1), 0.2);

    public static TheoryData<string> HardCases => [.. HardCase.All.Select(hard => hard.Name)];

    [Theory]
    [MemberData(nameof(HardCases))]
    public void A_way_that_is_easy_to_overlook_is_found_named_and_written_as_a_scenario(string name)
    {
        var hard = HardCase.All.Single(hard => hard.Name == name);
        var estimate = new Estimator(InAYear, threads: 1).Run(hard.Scenario);

        Assert.InRange(hard.Loss, estimate.Figure.Low, estimate.Figure.High.Value);
        Assert.Empty(estimate.Warnings);
        Assert.StartsWith(hard.Way, estimate.Ways[0].Text);
        Assert.Equal(1, estimate.Ways.Sum(way => way.Share), 1e-9);
        Assert.Equal(CollapseCause.DataLost, PlayExample(hard.Scenario, estimate));
    }

    [Fact]
    public void The_share_of_a_way_is_what_is_left_without_the_others()
    {
        var pool = new Pool(16, 12, 3, 876_000, 6, 720);
        var overlaps =
            new PoolChain(pool, hasEndlessSpares: true).LossWithin(8760) / new PoolChain(pool).LossWithin(8760);
        var estimate = new Estimator(InAYear with { Precision = 0.05 }, threads: 1).Run(Scenario.Parse(pool.Hocon));

        Assert.InRange(overlaps, 0.2, 0.4);
        Assert.Equal(
            overlaps,
            estimate.Ways.Single(way => way.Text.StartsWith("5 disks", StringComparison.Ordinal)).Share,
            0.04
        );
    }

    [Theory]
    [InlineData("fixed")]
    [InlineData("exponential")]
    public void A_collapse_for_want_of_a_spare_is_said_to_lose_no_data(string distribution)
    {
        var scenario = Scenario.Load(
            "committees",
            "cluster.spares=1",
            "failures.repair-time=100h",
            $"recovery.distribution={distribution}"
        );
        var estimate = new Estimator(InAYear, threads: 1).Run(scenario);

        Assert.Contains("no data is lost", estimate.Ways[0].Text);
        Assert.Contains("recovery.on-no-spare", EstimateText.AdviceOn(estimate));
        Assert.Equal(CollapseCause.NoSpare, PlayExample(scenario, estimate));
    }

    private static CollapseCause? PlayExample(Scenario scenario, Estimate estimate)
    {
        var example = Scenario.Parse(new LossExample(scenario, CancellationToken.None).Write(estimate.TypicalLosses));
        using var cluster = new VirtualCluster(example.With("run.seed=99"), new(Engine.Direct), LocalFiles.None);
        return new ScenarioRun(cluster, RunInput.Samples(example), CancellationToken.None).Run(null).CollapseCause;
    }
}
