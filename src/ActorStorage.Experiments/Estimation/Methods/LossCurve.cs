using ActorStorage.Experiments.Estimation.Explanations;
using ActorStorage.Experiments.Estimation.Importance;
using ActorStorage.Protocol;
using ActorStorage.Reliability.Numerics;

namespace ActorStorage.Experiments.Estimation.Methods;

/// <summary>A value, and the samples' contributions to its error, in proportion to the value.</summary>
internal readonly record struct Reading(double Value, Moments Influence)
{
    public double RelativeError => Influence.Count == 0 ? 0 : Influence.Spread / Math.Sqrt(Influence.Count);
}

/// <summary>
/// The time to a loss, from weighted samples: the chance of one in the early part of a period, and the rate of them in
/// the late part, which is taken to hold from then on.
/// </summary>
internal sealed class LossCurve(Period period)
{
    // Noise can put an estimated probability above 1, where the formulas have no value.
    private const double AlmostCertain = 0.999;

    private double _earlyHours;
    private double _lateLagHours;

    public Tally Early { get; } = new();

    public Tally Late { get; } = new();

    public long Samples => Early.Weights.Count;

    public long Losses => Early.Losses + Late.Losses;

    /// <summary>There is a loss in each part that a figure cannot do without.</summary>
    public bool IsKnown => period.HasLatePart ? Late.Losses > 0 : Early.Losses > 0;

    private double Survival => 1 - Math.Min(AlmostCertain, Early.Weights.Mean);

    private double RatePerHour =>
        -Logs.OnePlus(-Math.Min(AlmostCertain, Late.Weights.Mean / Survival)) / (period.End - period.LateFrom).Hours;

    // From the start of the late part to the first loss that it could trigger.
    private double SettledHours => period.LateFrom.Hours + (Late.Losses == 0 ? 0 : _lateLagHours / Late.Weights.Sum);

    public void Add(BiasedSample sample)
    {
        if (sample.Plan is { } plan && period.IsLate(plan.TriggerAt))
        {
            Late.Add(sample);
            Early.AddNoLoss();
            _lateLagHours += sample.Weight * (sample.Hours - plan.TriggerAt.Hours);
        }
        else
        {
            Early.Add(sample);
            Late.AddNoLoss();
            _earlyHours += sample.Weight * sample.Hours;
        }
    }

    /// <summary>The probability of a loss within the mission, which must cover the early part.</summary>
    public Reading LossWithin(Duration mission)
    {
        var exposure = period.HasLatePart ? RatePerHour * Math.Max(0, mission.Hours - SettledHours) : 0;
        var value = Early.Weights.Mean - (Survival * Logs.ExpMinusOne(-exposure));
        var unharmed = Math.Exp(-exposure);
        return Read(value, unharmed * (1 + exposure) / value, Survival * unharmed * exposure / value);
    }

    /// <summary>The mean time to a loss. The period must have a late part.</summary>
    public Reading MeanHours()
    {
        var settled = Survival / RatePerHour;
        var value = (_earlyHours / Samples) + (Survival * SettledHours) + settled;
        return Read(value, ((2 * settled / Survival) + SettledHours) / value, settled / value);
    }

    /// <param name="loss">The probability of a loss in all, of which the late part has the rest.</param>
    public IEnumerable<(LossWay Way, double Weight, IEnumerable<LossRecord> Examples)> Ways(double loss)
    {
        return WaysOf(Early, Early.Weights.Mean).Concat(WaysOf(Late, Math.Max(0, loss - Early.Weights.Mean)));

        static IEnumerable<(LossWay, double, IEnumerable<LossRecord>)> WaysOf(Tally tally, double total) =>
            tally.Ways.Select(way =>
                (way.Way, total * (way.Weight / tally.Weights.Sum), way.Examples.Values.AsEnumerable())
            );
    }

    // The delta method. The late part's derivative is by the logarithm of its mean.
    private Reading Read(double value, double byEarly, double byLogOfLate) =>
        new(
            value,
            Moments.OfDisjoint(
                byEarly,
                Early.Weights,
                Late.Losses == 0 ? 0 : byLogOfLate / Late.Weights.Mean,
                Late.Weights
            )
        );
}
