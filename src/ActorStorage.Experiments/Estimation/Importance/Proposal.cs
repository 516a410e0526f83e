using System.Diagnostics;
using ActorStorage.Experiments.Estimation.Explanations;
using ActorStorage.Protocol;

namespace ActorStorage.Experiments.Estimation.Importance;

/// <summary>
/// The law of the biased histories: a mixture of fitted components and, as a defence against a poor fit, of the same
/// components as they were first guessed. Each history is weighed against the whole mixture. Immutable.
/// </summary>
internal sealed record Proposal(SampleSpace Space, Mixture Defensive, Mixture Fitted)
{
    // Without any fitting, a weight would be at least this share of what it is.
    private const double DefensiveShare = 0.12;

    // After this many samples, the shares that are held back for the unforeseen fall, down to the least part of them.
    private const double SamplesOfFullReserve = 4000;
    private const double LeastReserve = 0.4;

    /// <summary>How many samples the proposal has been fitted to.</summary>
    public long Samples { get; init; }

    /// <summary>From 1 down. The number of samples that are held back still grows with all.</summary>
    public double Reserve => Math.Clamp(Math.Sqrt(SamplesOfFullReserve / Samples), LeastReserve, 1);

    private double ChanceOfDefensive => Fitted == Defensive ? 1 : DefensiveShare * Reserve;

    public BiasedSample Draw(SeededRandom random, CancellationToken cancellation)
    {
        var isDefensive = random.Chance(ChanceOfDefensive);
        var mixture = isDefensive ? Defensive : Fitted;
        var index = mixture.Shares.Draw(random);
        var plan = Space.Draw(mixture.Components[index], random);
        using var biased = new BiasedHistory(Space, plan, random, cancellation);
        var isLost = biased.Play();
        var sample = new BiasedSample(biased.History.Now.Hours, biased.History.Cost, index, isDefensive);
        if (!isLost)
            return sample;

        var likelihood = new Likelihood(Space, plan, biased);
        // The clock's rounding can move a planted failure just out of its kernel. Nature's own share covers that
        // history.
        if (likelihood.RatioOf(plan.Component) == 0)
            return sample;
        var defensive = Defensive.RatioOf(likelihood);
        var ratio = double.Lerp(Fitted.RatioOf(likelihood), defensive, ChanceOfDefensive);
        Debug.Assert(ratio > 0 && double.IsFinite(ratio), "the mixture can draw what one of its components drew");
        return sample with
        {
            Plan = plan,
            Loss = LossRecord.Of(biased.Log),
            Weight = 1 / ratio,
            DefensiveWeight = isDefensive ? 1 / defensive : 0,
        };
    }
}

internal sealed record Mixture(IReadOnlyList<Component> Components, Categorical Shares)
{
    public double RatioOf(Likelihood likelihood)
    {
        var ratio = 0.0;
        for (var i = 0; i < Components.Count; i++)
            ratio += Shares[i] * likelihood.RatioOf(Components[i]);
        return ratio;
    }
}
