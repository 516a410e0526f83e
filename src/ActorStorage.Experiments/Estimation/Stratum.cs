using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;

namespace ActorStorage.Experiments.Estimation;

/// <summary>Independent samples of one kind. Each depends only on the seed and its number, and they are added in order.</summary>
/// <param name="number">Tells its random streams from those of the other strata.</param>
internal sealed class Stratum(int number, Func<SeededRandom, CancellationToken, Sample> draw)
{
    private Moments _loss, _hours, _squaredHours;
    private double _noSpare, _hoursToLoss;

    /// <summary>The cause that its histories are steered toward, if they are.</summary>
    public CollapseCause? Aim { get; init; }

    /// <summary>If set, it gets the time of each loss.</summary>
    public Action<double>? Lost { get; init; }

    public long Count => _loss.Count;

    public long Losses { get; private set; }

    public Moments Loss => _loss;

    public Moments Hours => _hours;

    public double MeanSquaredHours => _squaredHours.Mean;

    /// <summary>The part of the mean loss that is due to a lack of spares.</summary>
    public double NoSpare => Count == 0 ? 0 : _noSpare / Count;

    /// <summary>The mean of loss times hours.</summary>
    public double LossHours => Count == 0 ? 0 : _hoursToLoss / Count;

    public long Cost { get; private set; }

    public double MeanCost => (double)Cost / Count;

    public Sample Draw(ulong seed, long index, CancellationToken cancellation) =>
        draw(SeededRandom.Stream(seed, number, index), cancellation);

    public void Add(in Sample sample)
    {
        _loss.Add(sample.Loss);
        _hours.Add(sample.Hours);
        _squaredHours.Add(sample.Hours * sample.Hours);
        Cost += sample.Cost;
        if (sample.Loss == 0)
            return;
        Losses++;
        _noSpare += sample.Cause == CollapseCause.NoSpare ? sample.Loss : 0;
        _hoursToLoss += sample.Loss * sample.Hours;
        Lost?.Invoke(sample.Hours);
    }
}
