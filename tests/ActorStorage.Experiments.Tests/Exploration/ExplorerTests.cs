using ActorStorage.Emulation.Invariants;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Experiments.Exploration;
using Xunit.Abstractions;

namespace ActorStorage.Experiments.Tests.Exploration;

public class ExplorerTests(ITestOutputHelper output)
{
    private static readonly Scenario Open = Scenario.Load("explore");
    private static readonly TrialRunner Sound = new(() => new SimulationOptions(Engine.Direct), default);

    [Fact]
    public void Five_hundred_seeds_pass_and_reach_every_fault_and_rare_path()
    {
        var totals = Explore(Open, 500, threads: 2);

        Assert.Empty(totals.Findings.Values.Select(finding => $"seed {finding.Seed}: {finding.Violation}"));
        Assert.Equal(500, totals.Runs);
        Assert.Empty(totals.Paths.Where(path => path.Value == 0).Select(path => path.Key));
        Assert.Equal(
            "add-spare, corrupt, crash, delay, disk empty, disk replace, disk return, disk rollback, disk save, "
                + "disk swap, disk-full, drop, duplicate, heal, kill, partition, pause, repair, restart, resume, slow, "
                + "tear",
            string.Join(", ", totals.Faults.Keys)
        );
    }

    [Fact]
    public void The_totals_are_the_same_on_any_number_of_threads()
    {
        var alone = Explore(Open, 40, threads: 1);
        var together = Explore(Open, 40, threads: 4);

        Assert.Equal(alone.Messages, together.Messages);
        Assert.Equal(alone.Paths, together.Paths);
    }

    [Fact]
    public void What_a_scenario_states_is_kept_and_the_rest_is_drawn()
    {
        var explorer = new Explorer(Scenario.Load("three-crashes"), Sound);

        var drawn = Enumerable.Range(1, 20).Select(seed => explorer.TrialOf((ulong)seed).ToScenario()).ToList();

        Assert.All(drawn, scenario =>
        {
            Assert.Equal(
                (5, 3, 5, 720.0),
                (
                    scenario.Protocol.Active,
                    scenario.Protocol.Spares,
                    scenario.Protocol.Dispersals,
                    scenario.Duration.Hours
                )
            );
            Assert.Contains(scenario.Faults, timed => timed.Command.Line == "crash n3 n4 n5");
        });
        Assert.Equal(3, drawn.DistinctBy(scenario => scenario.Protocol.Recovery.Sharing).Count());
    }

    [Theory]
    [InlineData(typeof(NoHandOver), nameof(Invariant.Healing))]
    [InlineData(typeof(CountsRepeatedReplies), nameof(Invariant.Verdicts))]
    [InlineData(typeof(AcknowledgesBeforeStoring), nameof(Invariant.Durability))]
    [InlineData(typeof(AcceptsStaleAttempts), nameof(Invariant.Verdicts))]
    [InlineData(typeof(DeletesBeforeRecording), nameof(Invariant.Durability))]
    [InlineData(typeof(ForgetsDeletes), nameof(Invariant.Reads))]
    [InlineData(typeof(KeepsOrphans), nameof(Invariant.Healing))]
    [InlineData(typeof(DeclaresLossTooSoon), nameof(Invariant.Verdicts))]
    [InlineData(typeof(OverratesProgress), nameof(Invariant.Verdicts))]
    [InlineData(typeof(GivesUpOnSilentNodes), nameof(Invariant.Verdicts))]
    [InlineData(typeof(HidesMissingDispersals), nameof(Invariant.Health))]
    [InlineData(typeof(TrustsAnyDisk), nameof(Invariant.Durability))]
    public void A_deliberate_bug_is_found_and_shrunk(Type bug, string invariant)
    {
        var buggy = new TrialRunner(() => new SimulationOptions(Engine.Direct) { Wrap = Bug.Everywhere(bug) }, default);
        var explorer = new Explorer(Open, buggy);

        var (seed, trial, result) = Enumerable
            .Range(1, 3000)
            .Select(seed => (Seed: seed, Trial: explorer.TrialOf((ulong)seed)))
            .Select(run => (run.Seed, run.Trial, Result: buggy.Run(run.Trial)))
            .First(run => run.Result.Violation?.Invariant.ToString() == invariant);
        var (shrunk, violation) = new Shrinker(buggy, trial, result.Violation).Shrink();

        output.WriteLine(
            $"seed {seed}, {trial.Faults.Count} commands shrunk to {shrunk.Faults.Count}: {violation}\n{shrunk.Text}"
        );
        Assert.InRange(shrunk.Faults.Count, 1, Math.Min(7, trial.Faults.Count - 1));
        var reread = Trial.Of(Scenario.Parse(shrunk.Text));
        Assert.Equal(violation, buggy.Run(reread).Violation);
        Assert.Null(Sound.Run(reread).Violation);
    }

    private static ExplorationTotals Explore(Scenario scenario, int seeds, int threads)
    {
        var totals = new ExplorationTotals();
        new Explorer(scenario, Sound).Run(seeds, threads, totals, _ => { });
        return totals;
    }
}
