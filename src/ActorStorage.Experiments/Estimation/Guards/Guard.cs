using ActorStorage.Experiments.Estimation.Importance;
using ActorStorage.Experiments.Estimation.Methods;
using ActorStorage.Protocol;
using MathNet.Numerics.Distributions;

namespace ActorStorage.Experiments.Estimation.Guards;

/// <summary>
/// Checks an importance-sampled estimate against independent evidence. Such an estimate goes wrong by missing losses,
/// which makes it too low with no sign in its own samples. So each check asks whether something else shows more loss.
/// </summary>
/// <param name="bound">A rigorous lower bound on the probability of a loss within a time.</param>
/// <param name="trials">Plain trials, of the period's early part.</param>
internal sealed class Guard(Period period, (Duration Within, double Least) bound, PlainMissions trials)
{
    // Guards are looked at after every round, so they allow more than the interval does: 1 in 30,000 by chance alone.
    private const double Deviations = 4;

    private static readonly double FalseAlarm = Normal.CDF(0, 1, -Deviations);

    private readonly LossCurve _defensive = new(period);

    public long TrialsWithoutLoss => trials.Losses == 0 ? trials.Samples : 0;

    public Duration TrialLength => period.LateFrom;

    /// <summary>Takes every sample, those of the pilot too.</summary>
    public void Add(BiasedSample sample)
    {
        if (sample.IsDefensive)
            _defensive.Add(sample with { Weight = sample.DefensiveWeight });
    }

    /// <summary>A sentence for each check that contradicts the curve.</summary>
    public IEnumerable<string> Failures(LossCurve curve)
    {
        if (!curve.IsKnown)
            yield break;
        var reading = curve.LossWithin(bound.Within);
        var most = reading.Value * Math.Exp(Deviations * reading.RelativeError);
        if (most < bound.Least)
            yield return $"a loss within {bound.Within} is proven to have a chance of at least {Number(bound.Least)}";
        if (most < 1 / Likelihood.LargestRatio / FalseAlarm)
            yield return "the probability is too small to be computed, and may be far smaller";

        if (_defensive.IsKnown)
        {
            var unfitted = _defensive.LossWithin(bound.Within);
            if (unfitted.Value * (1 - (Deviations * unfitted.RelativeError)) > most)
            {
                yield return $"the unfitted samples alone give {Number(unfitted.Value)} for a loss within "
                    + $"{bound.Within}, against {Number(reading.Value)}";
            }
        }

        // The early part may have had too few samples to be judged alone, and the late part is never less likely.
        var early = Math.Max(curve.Early.Weights.Mean, curve.LossWithin(period.LateFrom * 2).Value);
        var highest = early * Math.Exp(Deviations * reading.RelativeError);
        if (trials.Losses > 0 && Beta.InvCDF(trials.Losses, trials.Samples - trials.Losses + 1, FalseAlarm) > highest)
            yield return $"{trials.Losses} of {trials.Samples} plain trials of {TrialLength} had a loss";
    }

    private static string Number(double value) => EstimateText.Number(value);
}
