using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Invariants;
using ActorStorage.Emulation.Runs;
using ActorStorage.Emulation.VirtualTime;

namespace ActorStorage.Experiments.Exploration;

/// <param name="Violation">The first, if there was any.</param>
internal sealed record TrialResult(Violation? Violation, Coverage Coverage, long Messages);

/// <summary>Runs one trial with the checkers watching.</summary>
/// <param name="newOptions">Called for each run, so that a bug that a test puts in starts afresh.</param>
internal sealed class TrialRunner(Func<SimulationOptions> newOptions, CancellationToken cancellation)
{
    private const long MostMessagesAtOneMoment = 20_000_000;

    public TrialResult Run(Trial trial)
    {
        var scenario = trial.ToScenario();
        using var watched = new CheckedCluster(scenario, newOptions(), LocalFiles.ReadOnly);
        var cluster = watched.Cluster;
        var coverage = new Coverage(watched.Cluster);
        GuardAgainstLivelock(cluster.Simulation);
        try
        {
            new ScenarioRun(cluster, RunInput.Samples(scenario), cancellation).Begin();
            if (!cluster.Simulation.RunUntil(scenario.Duration, () => watched.Violations.Count > 0, cancellation))
                watched.HealAndCheck(cancellation);
        }
        catch (Exception failure) when (failure is not (OperationCanceledException or JobFailedException))
        {
            watched.ReportViolation(
                Invariant.Soundness,
                $"{failure.GetType().Name} in {failure.TargetSite?.DeclaringType?.Name}: {failure.Message}"
            );
        }
        return new TrialResult(
            watched.Violations is [var first, ..] ? first : null,
            coverage,
            cluster.Simulation.Messages
        );
    }

    private static void GuardAgainstLivelock(Simulation simulation)
    {
        var moment = simulation.Now;
        var messages = 0L;
        simulation.Delivering += _ =>
        {
            messages = simulation.Now == moment ? messages + 1 : 0;
            moment = simulation.Now;
            if (messages > MostMessagesAtOneMoment)
                throw new InvalidOperationException("messages go round without time passing");
        };
    }
}
