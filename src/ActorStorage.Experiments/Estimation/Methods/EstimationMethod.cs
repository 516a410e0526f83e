using ActorStorage.Experiments.Estimation.Explanations;
using MathNet.Numerics.Distributions;

namespace ActorStorage.Experiments.Estimation.Methods;

/// <summary>A way to sample a scenario, and to turn the samples into a figure.</summary>
internal abstract class EstimationMethod(ScenarioFacts facts)
{
    /// <summary>The chance that a 99% interval misses on one given side.</summary>
    protected const double Tail = 0.005;

    // The first round has about this many nodes in all, within the limits below.
    private const int NodesInFirstRound = 50_000;
    private const int SmallestFirstRound = 16;
    private const int LargestFirstRound = 200;

    private static readonly double Quantile = Normal.InvCDF(0, 1, 1 - Tail);

    public abstract Method Name { get; }

    public ScenarioFacts Facts => facts;

    /// <summary>The samples that make the figure. Those of a pilot are not counted.</summary>
    public abstract long Samples { get; }

    public abstract long Losses { get; }

    /// <summary>Kish's effective sample size.</summary>
    public abstract double EffectiveLosses { get; }

    /// <inheritdoc cref="Moments.Skew"/>
    public virtual double Skew => 0;

    /// <summary>
    /// The ways to a loss, each with a weight in proportion to its share. A way may come more than once.
    /// </summary>
    public abstract IEnumerable<(LossWay Way, double Weight, IEnumerable<LossRecord> Examples)> Ways { get; }

    public virtual Histogram? Histogram => null;

    /// <summary>The interval holds however few the losses are.</summary>
    public virtual bool IsExact => false;

    /// <summary>Whether to give up when much work has shown no loss.</summary>
    public virtual bool MayHaveNoLoss => true;

    public virtual IEnumerable<string> Caveats => [];

    /// <summary>What contradicts the figure, if anything does.</summary>
    public virtual IEnumerable<string> FailedGuards => [];

    protected int FirstRound => Math.Clamp(NodesInFirstRound / facts.Nodes, SmallestFirstRound, LargestFirstRound);

    /// <summary>Draws the first samples, unless that has been done.</summary>
    /// <returns>False if it was stopped.</returns>
    public virtual bool Begin(Sampler sampler) => Samples > 0 || Draw(sampler, FirstRound);

    /// <summary>Draws one more round of samples.</summary>
    /// <returns>False if it was stopped, and then nothing was added.</returns>
    public abstract bool Draw(Sampler sampler, int count);

    /// <summary>The answer from the samples so far.</summary>
    public abstract Interval Figure();

    /// <summary>
    /// Offers the finished samples of a round that was stopped. They are biased toward short histories.
    /// </summary>
    public virtual void AddUnfinishedRound(IReadOnlyList<Sample> samples) { }

    /// <summary>The most that the chance of a loss can be after this many plain trials without one.</summary>
    protected static double ChanceBound(long trials) => trials == 0 ? 1 : 1 - Math.Pow(Tail, 1.0 / trials);

    protected static Interval AtMost(double chance) => new(chance, 0, chance) { Bound = true };

    protected static Interval AtLeast(double hours) => new(hours, hours, null) { Bound = true };

    /// <summary>Symmetric in the logarithm, which suits means of skewed samples.</summary>
    /// <param name="relativeError">The standard error, as a share of the value.</param>
    protected static Interval Around(double value, double relativeError, double most = double.MaxValue)
    {
        var factor = Math.Exp(Quantile * relativeError);
        return new Interval(Math.Min(most, value), Math.Min(most, value / factor), Math.Min(most, value * factor));
    }
}
