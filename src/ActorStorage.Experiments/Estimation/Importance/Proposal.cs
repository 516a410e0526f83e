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
    // The share of the samples that come from the unfitted mixture. It limits the harm of a poor fit: no weight exceeds
    // its unfitted value divided by this share.
    private const double DefensiveShare = 0.12;

    // After this many samples the fit is trusted more, and the reserve falls toward its least value.
    private const double SamplesOfFullReserve = 4000;
    private const double LeastReserve = 0.4;

    /// <summary>How many samples the proposal has been fitted to.</summary>
    public long Samples { get; init; }

    /// <summary>
    /// Scales the shares that are kept for the unfitted laws. It falls from 1 as the root of the samples, so the number
    /// of unfitted samples still grows.
    /// </summary>
    public double Reserve => Math.Clamp(Math.Sqrt(SamplesOfFullReserve / Samples), LeastReserve, 1);

    private double ChanceOfDefensive => Fitted == Defensive ? 1 : DefensiveShare * Reserve;

    /// <summary>Draws a plan, plays it and, if it ends in a loss, weighs that loss.</summary>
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

        // The clock's rounding can move a planted failure just out of its kernel. The component then has no density for
        // this history, so it counts as no loss here. The components that plant nothing still cover it.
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

/// <summary>Components, and the chance that a sample is drawn from each.</summary>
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
