using ActorStorage.Protocol;
using MathNet.Numerics.Distributions;

namespace ActorStorage.Experiments.Estimation.Methods;

/// <summary>Whole histories, left to nature. Valid for every scenario, and slow where losses are rare.</summary>
internal abstract class PlainTrials(Subject subject) : EstimationMethod(subject)
{
    public override Method Name => Method.Plain;

    protected Stratum Trials => Strata[0];

    protected Sample Trial(Duration end, SeededRandom random, CancellationToken cancellation)
    {
        using var history = new History(Subject, random, watcher: null, cancellation);
        try
        {
            history.Start();
            history.Run(end);
            return Sample.Of(history, 1);
        }
        catch (OperationCanceledException)
        {
            return Sample.Of(history, 0) with { IsCutShort = true };
        }
    }
}

/// <summary>The share of the trials that collapse, with Clopper and Pearson's exact interval.</summary>
internal sealed class PlainMissions : PlainTrials
{
    public PlainMissions(Subject subject, Duration mission)
        : base(subject) => Strata = [new Stratum(0, (random, cancellation) => Trial(mission, random, cancellation))];

    public override IReadOnlyList<Stratum> Strata { get; }

    public override bool IsExact => true;

    public override bool IsHopeless => !Subject.DisksFail && base.IsHopeless;

    public override Interval Figure()
    {
        var (lost, kept) = (Trials.Losses, Trials.Count - Trials.Losses);
        return lost == 0
            ? AtMost(ChanceBound(kept))
            : new Interval(Trials.Loss.Mean, Beta.InvCDF(lost, kept + 1, Tail),
                kept == 0 ? 1 : Beta.InvCDF(lost + 1, kept, 1 - Tail));
    }
}

/// <summary>The mean time to collapse. Where trials had to be ended before one, it is the time run for each loss.</summary>
internal sealed class PlainLives : PlainTrials
{
    private const int MostTimesKept = 1_000_000, FewLosses = 30;

    private readonly List<double> _times = [];

    public PlainLives(Subject subject)
        : base(subject)
    {
        // Without disks that fail, the timed faults have done all that they will by then.
        var end = subject.DisksFail ? Duration.Never - new Duration(1) : subject.LastFault + Duration.FromYears(10);
        Strata = [new Stratum(1, (random, cancellation) => Trial(end, random, cancellation)) { Lost = Keep }];
    }

    public override IReadOnlyList<Stratum> Strata { get; }

    public override Histogram? Histogram => IsCensored ? null : Histogram.Of(_times);

    public override bool IsHopeless => true;

    public override IEnumerable<string> Caveats => IsCensored && Subject.DisksFail
        ? ["some trials ended without a collapse, so the figure takes the time to collapse as exponential"]
        : IsCensored && Losses > 0 ? ["some trials never collapse, so the mean is infinite: ask with --mission instead"] : [];

    private bool IsCensored => Trials.Losses < Trials.Count;

    public override double SpreadOf(Stratum stratum) => stratum.Hours.Sum == 0 ? 0 : stratum.Hours.Spread / stratum.Hours.Mean;

    public override Interval Figure()
    {
        var (hours, lost) = (Trials.Hours.Sum, Trials.Losses);
        return lost == 0 ? AtLeast(hours / -Math.Log(Tail))
            : !IsCensored ? Around(Trials.Hours.Mean)
            : new Interval(hours / lost, hours / Gamma.InvCDF(lost + 1, 1, 1 - Tail), hours / Gamma.InvCDF(lost, 1, Tail));
    }

    public override void Salvage(IReadOnlyList<Sample> samples)
    {
        foreach (var sample in Trials.Losses < FewLosses ? samples.Where(sample => sample.Cost > 0) : [])
            Trials.Add(sample);
    }

    private void Keep(double hours)
    {
        if (_times.Count < MostTimesKept)
            _times.Add(hours);
    }
}
