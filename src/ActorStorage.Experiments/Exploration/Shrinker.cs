using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Invariants;
using ActorStorage.Protocol;

namespace ActorStorage.Experiments.Exploration;

/// <summary>Leaves out ever smaller parts of a trial, as long as it still breaks the same invariant.</summary>
internal sealed class Shrinker(TrialRunner runner, Trial trial, Violation violation)
{
    private const int MostRounds = 4;

    // Their defaults would add crashes, and a month of waiting for a scrub, which only hide the cause.
    private static readonly string[] KeptKeys = ["failures.model", "cluster.scrub-period"];

    private Trial _trial = trial;
    private Violation _violation = violation;

    public (Trial Trial, Violation Violation) Shrink()
    {
        var size = int.MaxValue;
        for (var round = 0; round < MostRounds && _trial.Text.Length < size; round++)
        {
            size = _trial.Text.Length;
            LeaveOutFaults();
            var lastFault = _trial.Faults is [.., var last] ? last.At : Duration.Zero;
            Try(_trial with { Duration = Duration.Min(lastFault, _trial.Duration) });
            foreach (var setting in _trial.Settings.Where(setting => !KeptKeys.Contains(setting.Split(' ')[0])))
                Try(_trial with { Settings = [.. _trial.Settings.Where(other => other != setting)] });
        }
        return (_trial, _violation);
    }

    private void LeaveOutFaults()
    {
        for (var count = (_trial.Faults.Count + 1) / 2; count > 0; count /= 2)
        {
            for (var first = 0; first < _trial.Faults.Count;)
            {
                if (!Try(_trial with { Faults = [.. _trial.Faults.Take(first), .. _trial.Faults.Skip(first + count)] }))
                    first += count;
            }
        }
    }

    // Keeps the smaller trial if it still breaks the same invariant.
    private bool Try(Trial smaller)
    {
        try
        {
            if (runner.Run(smaller).Violation is not { } found || found.Invariant != _violation.Invariant)
                return false;
            _trial = smaller;
            _violation = found;
            return true;
        }
        catch (Exception invalid) when (invalid is BadInputException or JobFailedException)
        {
            return false;
        }
    }
}
