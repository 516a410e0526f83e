using ActorStorage.Experiments.Estimation.Explanations;
using ActorStorage.Experiments.Estimation.Sources;
using ActorStorage.Protocol;

namespace ActorStorage.Experiments.Estimation.Methods;

/// <summary>Whole histories with no bias. Valid for every scenario, and slow where losses are rare.</summary>
/// <param name="end">A trial that has not collapsed by then is ended.</param>
internal abstract class PlainTrials(ScenarioFacts facts, Duration end) : EstimationMethod(facts)
{
    private readonly IReadOnlyList<IFailureSource> _sources = FailureSources.Of(facts);
    private readonly Tally _tally = new();

    public override Method Name => Method.Plain;

    public override long Samples => _tally.Weights.Count;

    public override long Losses => _tally.Losses;

    public override double EffectiveLosses => Losses;

    public override IEnumerable<(LossWay Way, double Weight, IEnumerable<LossRecord> Examples)> Ways =>
        _tally.Ways.Select(way => (way.Way, way.Weight, way.Examples.Values.AsEnumerable()));

    public override bool Draw(Sampler sampler, int count)
    {
        if (sampler.Draw(count, Trial) is not { } samples)
            return false;
        Array.ForEach(samples, Add);
        return true;
    }

    protected virtual void Add(Sample sample) => _tally.Add(sample);

    private Sample Trial(SeededRandom random, CancellationToken cancellation)
    {
        using var history = new History(Facts, random, cancellation);
        var log = new FailureLog(history, zone: null, random);
        foreach (var source in _sources)
            source.Attach(log);
        try
        {
            history.Start();
            history.Run(end);
        }
        catch (OperationCanceledException)
        {
            return new Sample(history.Now.Hours, history.Cost) { IsCutShort = true };
        }
        var sample = new Sample(history.Now.Hours, history.Cost);
        return history.Collapse is null ? sample : sample with { Loss = LossRecord.Of(log), Weight = 1 };
    }
}
