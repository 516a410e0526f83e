using ActorStorage.Experiments.Estimation.Explanations;
using ActorStorage.Experiments.Estimation.Guards;
using ActorStorage.Experiments.Estimation.Importance;

namespace ActorStorage.Experiments.Estimation.Methods;

/// <summary>
/// Biased histories, weighed by their likelihood ratios. A pilot fits the proposal, and its samples are then set aside.
/// The fitting goes on between the later rounds, which adds no bias, since each round's law is fixed before it is
/// drawn.
/// </summary>
internal sealed class ImportanceSampling(Method name, SampleSpace space, Question question, Guard guard)
    : EstimationMethod(space.Facts)
{
    private const int PilotSamplesOfComponent = 50;
    private const double PilotGrowth = 1.4;
    private const int FewestPilotRounds = 3;
    private const int MostPilotRounds = 8;

    // The pilot ends with a round that has this many effective losses.
    private const double SettledLosses = 40;

    private Proposal _proposal = FirstProposal(space);
    private LossCurve _curve = new(space.Period);

    public override Method Name => name;

    public override long Samples => _curve.Samples;

    public override long Losses => _curve.Losses;

    public override double EffectiveLosses => _curve.IsKnown ? Read().Influence.EffectiveCount : 0;

    public override IEnumerable<(LossWay Way, double Weight, IEnumerable<LossRecord> Examples)> Ways =>
        _curve.IsKnown ? _curve.Ways(question.Mission is null ? 1 : Read().Value) : [];

    public override double Skew => _curve.IsKnown ? Read().Influence.Skew : 0;

    public override IEnumerable<string> FailedGuards => guard.Failures(_curve);

    public override IEnumerable<string> Caveats =>
        name == Method.LongRun
            ?
            [
                $"the figure takes the rate of loss from {space.Period.LateFrom} to {space.Period.End} "
                    + "to hold for ever; --mission assumes nothing",
            ]
            : [];

    public override bool Begin(Sampler sampler)
    {
        var count = question.Caution * PilotSamplesOfComponent * _proposal.Fitted.Components.Count;
        for (var round = 1; round <= MostPilotRounds; round++, count *= PilotGrowth)
        {
            if (!DrawAfresh(sampler, (int)count))
                return false;
            if (round >= FewestPilotRounds && EffectiveLosses >= SettledLosses)
                break;
        }

        // The last pilot round ended the pilot because it looked good, so keeping it would bias the figure.
        return DrawAfresh(sampler, (int)count);
    }

    public override bool Draw(Sampler sampler, int count) => DrawInto(_curve, sampler, count);

    public override Interval Figure()
    {
        if (!_curve.IsKnown)
        {
            // Biased samples without a loss prove nothing, so only the plain trials count.
            var chance = ChanceBound(guard.TrialsWithoutLoss);
            var hours = guard.TrialLength.Hours;
            return question.Mission is { } length
                ? AtMost(Math.Min(1, chance * Math.Ceiling(length.Hours / hours)))
                : AtLeast(hours * (1 - chance) / chance);
        }
        var reading = Read();
        // To first order (Cornish and Fisher), skewed weights move the 99% point by about this share.
        var error = reading.RelativeError * (1 + reading.Influence.Skew);
        return Around(reading.Value, error, most: question.Mission is null ? double.MaxValue : 1);
    }

    private static Proposal FirstProposal(SampleSpace space)
    {
        var guess = new FirstGuess(space).Make();
        return new Proposal(space, guess, guess);
    }

    private Reading Read() => question.Mission is { } length ? _curve.LossWithin(length) : _curve.MeanHours();

    // Replaces the samples so far with a new round. The old ones are kept until it is whole, so that a time limit still
    // leaves a figure.
    private bool DrawAfresh(Sampler sampler, int count)
    {
        var curve = new LossCurve(space.Period);
        if (!DrawInto(curve, sampler, count))
            return false;
        _curve = curve;
        return true;
    }

    private bool DrawInto(LossCurve curve, Sampler sampler, int count)
    {
        if (sampler.Draw(count, _proposal.Draw) is not { } samples)
            return false;
        Array.ForEach(samples, curve.Add);
        Array.ForEach(samples, guard.Add);
        _proposal = CrossEntropy.Refit(_proposal, samples);
        return true;
    }
}
