using ActorStorage.Protocol;
using MathNet.Numerics.Distributions;

namespace ActorStorage.Experiments.Estimation.Methods;

/// <summary>
/// The mean time to collapse, from whole lives. If some trials had to be ended before a collapse, it is the total time
/// divided by the number of losses.
/// </summary>
internal sealed class PlainLives(ScenarioFacts facts) : PlainTrials(facts, EndOf(facts))
{
    private const int MostTimesKept = 1_000_000;

    // With fewer losses, the trials of a stopped round are worth more than the bias that they bring.
    private const int FewLosses = 30;

    // Times to a loss at a steady rate are exponential, and spread as far as their mean. Far less spread means a wave.
    private const double LeastSteadySpread = 0.7;

    // Without repairs, a survivor lasts about a disk's life, which matters only if that is many times the mean.
    private const double NegligibleLives = 20;

    private const int FewestSurvivors = 30;

    private readonly List<double> _times = [];
    private Moments _hours;

    public override Histogram? Histogram => IsCensored ? null : Histogram.Of(_times);

    public override IEnumerable<string> Caveats =>
        !IsCensored ? []
        : Facts.DisksFail
            ? ["some trials ended without a collapse, so the figure takes the time to collapse as exponential"]
        : Losses > 0 ? ["some trials never collapse, so the mean is infinite: ask with --mission instead"]
        : [];

    // A history that is too rare to be drawn can outlast what kills all the others, and then outweigh them in the mean.
    public override IEnumerable<string> FailedGuards =>
        !IsCensored && Samples > FewestSurvivors && SurvivorMayLastLong && (LossesComeInOneWave || FewOutlastTheFaults)
            ?
            [
                "nearly every trial is lost early, to timed faults or to the first disks, and a rare one that outlasts "
                    + "them could raise the mean greatly; ask with --mission instead",
            ]
            : [];

    private bool SurvivorMayLastLong =>
        Facts.DisksFail && Facts.WhyNoRenewal is not null && (Facts.NodesAreRepaired || SomeDiskOutlivesTheMean);

    private bool SomeDiskOutlivesTheMean =>
        (Facts.FaultTimes is not [] || Facts.Disks.Count > 1) && Facts.LongestLife > NegligibleLives * _hours.Mean;

    private bool LossesComeInOneWave => _hours.Spread < LeastSteadySpread * _hours.Mean;

    private bool FewOutlastTheFaults =>
        Facts.FaultTimes is [var first, ..]
        && _times.Count(hours => hours >= first.Hours) > _times.Count / 2
        && _times.Count(hours => hours > Facts.LastFault.Hours) < FewestSurvivors;

    private bool IsCensored => Losses < Samples;

    public override Interval Figure()
    {
        var hours = _hours.Sum;
        if (Losses == 0)
            return AtLeast(hours / -Math.Log(Tail));
        return IsCensored
            ? new Interval(
                hours / Losses,
                hours / Gamma.InvCDF(Losses + 1, 1, 1 - Tail),
                hours / Gamma.InvCDF(Losses, 1, Tail)
            )
            : Around(_hours.Mean, _hours.RelativeError);
    }

    public override void AddUnfinishedRound(IReadOnlyList<Sample> samples)
    {
        if (Losses >= FewLosses)
            return;
        foreach (var sample in samples)
            Add(sample);
    }

    protected override void Add(Sample sample)
    {
        base.Add(sample);
        _hours.Add(sample.Hours);
        if (sample.Loss is not null && _times.Count < MostTimesKept)
            _times.Add(sample.Hours);
    }

    // Without disks that fail, the timed faults have done all that they will within ten years.
    private static Duration EndOf(ScenarioFacts facts) =>
        facts.DisksFail ? Duration.Never - new Duration(1) : facts.LastFault + Duration.FromYears(10);
}
