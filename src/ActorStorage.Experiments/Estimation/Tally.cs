using ActorStorage.Experiments.Estimation.Explanations;

namespace ActorStorage.Experiments.Estimation;

/// <summary>The weights of independent samples, in all and by the way of their losses.</summary>
internal sealed class Tally
{
    // Not every loss can be written as a scenario, so a few are kept of each way.
    private const int ExamplesOfWay = 8;

    private readonly Dictionary<LossWay, WayTally> _ways = [];
    private Moments _weights;

    public Moments Weights => _weights;

    public long Losses { get; private set; }

    public IEnumerable<WayTally> Ways => _ways.Values;

    public void AddNoLoss() => _weights.Add(0);

    public void Add(Sample sample)
    {
        _weights.Add(sample.Weight);
        if (sample.Loss is not { } loss)
            return;
        Losses++;
        if (!_ways.TryGetValue(loss.Way, out var way))
        {
            way = new WayTally(loss.Way);
            _ways[loss.Way] = way;
        }
        way.Weight += sample.Weight;

        // The least keys are a draw without replacement in proportion to the weights.
        var key = Math.Log(loss.SamplingKey) - Math.Log(sample.Weight);
        if (way.Examples.Count == ExamplesOfWay && key >= way.Examples.Keys[^1])
            return;
        way.Examples[key] = loss;
        if (way.Examples.Count > ExamplesOfWay)
            way.Examples.RemoveAt(ExamplesOfWay);
    }
}

/// <summary>The total weight of one way to a loss, and a few of its losses by their sampling keys.</summary>
internal sealed class WayTally(LossWay way)
{
    public LossWay Way => way;

    public double Weight { get; set; }

    public SortedList<double, LossRecord> Examples { get; } = [];
}
