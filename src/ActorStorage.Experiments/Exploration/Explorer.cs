using System.Runtime.ExceptionServices;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Protocol;

namespace ActorStorage.Experiments.Exploration;

/// <summary>
/// Makes a trial of each seed: the scenario, with what it leaves open drawn at random, and random faults added.
/// </summary>
internal sealed class Explorer(Scenario scenario, TrialRunner runner)
{
    private readonly bool _statesDuration = scenario.Stated.Any(setting => setting.Key == "run.duration");

    public Trial TrialOf(ulong seed)
    {
        var random = SeededRandom.Stream(seed, NodeId.Client.Number, part: 2);
        var shaped = scenario.With(
            string.Join('\n', [.. new RandomShape(scenario, random).Draw(), $"run.seed = {seed}"])
        );
        var trial = Trial.Of(shaped);
        var drawn = new RandomFaults(shaped, random).Draw(_statesDuration ? scenario.Duration : null);
        List<TimedLine> faults = [.. trial.Faults.Concat(drawn).OrderBy(fault => fault.At)];
        var end = _statesDuration ? scenario.Duration : faults[^1].At + (shaped.Protocol.Timeout * random.Below(8));
        return trial with { Faults = faults, Duration = end };
    }

    /// <summary>
    /// Runs the seeds from the scenario's own on. If it is interrupted, the totals have the runs that ended.
    /// </summary>
    public void Run(int seeds, int threads, ExplorationTotals totals, Action<double> progress)
    {
        try
        {
            Parallel.For(0, seeds, new ParallelOptions { MaxDegreeOfParallelism = threads }, number =>
            {
                var seed = scenario.Protocol.Seed + (ulong)number;
                var trial = TrialOf(seed);
                totals.Add(seed, trial, runner.Run(trial));
                progress((double)totals.Runs / seeds);
            });
        }
        catch (AggregateException failures)
        {
            ExceptionDispatchInfo.Throw(failures.InnerExceptions[0]);
        }
    }
}
