using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Settings;
using MathNet.Numerics.Distributions;

namespace ActorStorage.Experiments.Estimation.Methods;

/// <summary>A way to sample a scenario, and to turn the means of its strata into a figure.</summary>
internal abstract class EstimationMethod(Subject subject)
{
    /// <summary>The chance that a 99% interval misses on one given side.</summary>
    protected const double Tail = 0.005;

    private const double HopelessCost = 3e7;

    private static readonly double Quantile = Normal.InvCDF(0, 1, 1 - Tail);

    public abstract Method Name { get; }

    public Subject Subject => subject;

    public abstract IReadOnlyList<Stratum> Strata { get; }

    public long Losses => Counted.Sum(stratum => stratum.Losses);

    /// <summary>Kish's effective sample size.</summary>
    public double EffectiveLosses => Loss == 0
        ? 0
        : Math.Pow(Loss / Counted.Select(stratum => stratum.Loss.Norm / Math.Max(1, stratum.Count)).Aggregate(double.Hypot), 2);

    public Causes? Causes =>
        Loss > 0 && Counted.Sum(stratum => stratum.NoSpare) / Loss is var noSpare ? new(1 - noSpare, noSpare) : null;

    public virtual Histogram? Histogram => null;

    /// <summary>The interval holds however few the losses are.</summary>
    public virtual bool IsExact => false;

    /// <summary>Without a loss so far, more samples are not worth their time.</summary>
    public virtual bool IsHopeless => Strata.Sum(stratum => stratum.Cost) > HopelessCost;

    public virtual IEnumerable<string> Caveats => [];

    /// <summary>The strata whose losses make the figure.</summary>
    protected virtual IEnumerable<Stratum> Counted => Strata;

    protected double Loss => Counted.Sum(stratum => stratum.Loss.Mean);

    /// <summary>Draws the first samples of each stratum, unless that has been done.</summary>
    /// <returns>False if it was stopped.</returns>
    public bool Begin(Sampler sampler) =>
        Strata.All(stratum => stratum.Count > 0 || sampler.Draw(stratum, Math.Clamp(50_000 / subject.Nodes, 16, 200)));

    public abstract Interval Figure();

    /// <summary>The standard deviation that one sample of the stratum would leave, as a share of the figure.</summary>
    public virtual double SpreadOf(Stratum stratum) => Loss == 0 ? 0 : stratum.Loss.Spread / Loss;

    /// <summary>Takes what it can from a round that was stopped.</summary>
    public virtual void Salvage(IReadOnlyList<Sample> samples) { }

    /// <summary>The causes that steering can bring about.</summary>
    protected static IEnumerable<CollapseCause> AimsOf(Subject subject)
    {
        if (subject.HoldsData)
            yield return CollapseCause.DataLost;
        if (subject.Settings.Recovery.OnNoSpare == NoSparePolicy.Collapse)
            yield return CollapseCause.NoSpare;
    }

    /// <summary>The most that the chance of a loss can be after this many trials without one.</summary>
    protected static double ChanceBound(long trials) => trials == 0 ? 1 : 1 - Math.Pow(Tail, 1.0 / trials);

    protected static Interval AtMost(double chance) => new(chance, 0, chance) { Bound = true };

    protected static Interval AtLeast(double hours) => new(hours, hours, null) { Bound = true };

    /// <summary>Symmetric in the logarithm, which suits means of skewed samples better than a symmetric interval does.</summary>
    protected Interval Around(double value, double most = double.MaxValue)
    {
        var variance = Strata.Sum(stratum => Math.Pow(SpreadOf(stratum), 2) / Math.Max(1, stratum.Count));
        var factor = Math.Exp(Quantile * Math.Sqrt(variance));
        return new Interval(Math.Min(most, value), Math.Min(most, value / factor), Math.Min(most, value * factor));
    }
}
