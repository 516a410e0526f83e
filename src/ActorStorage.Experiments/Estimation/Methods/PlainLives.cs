using ActorStorage.Protocol;
using MathNet.Numerics.Distributions;

namespace ActorStorage.Experiments.Estimation.Methods;

/// <summary>
/// The mean time to collapse. Where trials had to be ended before one, it is the time run for each loss.
/// </summary>
internal sealed class PlainLives(ScenarioFacts facts) : PlainTrials(facts, EndOf(facts))
{
    private const int MostTimesKept = 1_000_000;

    // With fewer losses, the trials of a stopped round are worth more than the bias that they bring.
    private const int FewLosses = 30;

    private readonly List<double> _times = [];
    private Moments _hours;

    public override Histogram? Histogram => IsCensored ? null : Histogram.Of(_times);

    public override IEnumerable<string> Caveats =>
        !IsCensored ? []
        : Facts.DisksFail
            ? ["some trials ended without a collapse, so the figure takes the time to collapse as exponential"]
        : Losses > 0 ? ["some trials never collapse, so the mean is infinite: ask with --mission instead"]
        : [];

    private bool IsCensored => Losses < Samples;

    public override Interval Figure()
    {
        var hours = _hours.Sum;
        if (Losses == 0)
            return AtLeast(hours / -Math.Log(Tail));
        return IsCensored
            ? new Interval(
                hours / Losses, hours / Gamma.InvCDF(Losses + 1, 1, 1 - Tail), hours / Gamma.InvCDF(Losses, 1, Tail))
            : Around(_hours.Mean, _hours.RelativeError);
    }

    public override void Salvage(IReadOnlyList<Sample> samples)
    {
        foreach (var sample in Losses < FewLosses ? samples : [])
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
