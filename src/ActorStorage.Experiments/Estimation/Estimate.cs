using System.Text.Json.Serialization;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Experiments.Estimation.Explanations;
using ActorStorage.Protocol;

namespace ActorStorage.Experiments.Estimation;

/// <summary>How a scenario is sampled. docs/experiments.md says when each method is valid.</summary>
internal enum Method
{
    Auto,
    Plain,
    Cycles,
    Bursts,
    LongRun,
}

/// <summary>Why the sampling stopped.</summary>
internal enum Ending
{
    Precision,
    NoLoss,
    TimeLimit,
    Interrupted,
    Guard,
}

/// <summary>What is asked of a scenario.</summary>
/// <param name="Mission">Null asks for the mean time to failure.</param>
/// <param name="Precision">The half-width of the 99% interval, as a share of the value.</param>
internal sealed record Question(Duration? Mission, double Precision)
{
    public Method Method { get; init; }

    public Engine Engine { get; init; } = Engine.Direct;

    /// <summary>
    /// Scales the pilot and the fewest samples. Below 1 only for scenarios that are known to be easy.
    /// </summary>
    public double Caution { get; init; } = 1;

    /// <summary>The most wall-clock time that the estimate may take.</summary>
    public Duration TimeLimit { get; init; } = Duration.Never;
}

/// <summary>A value with its 99% interval.</summary>
/// <param name="High">Null where there is no upper bound.</param>
internal sealed record Interval(double Value, double Low, double? High)
{
    /// <summary>No loss was seen, and the value is only the end of the interval that is known.</summary>
    public bool Bound { get; init; }

    /// <summary>The wider side of the interval, as a share of the value.</summary>
    [JsonIgnore]
    public double Precision =>
        Bound || High is not { } high || Value == 0
            ? double.PositiveInfinity
            : Math.Max(high - Value, Value - Low) / Value;

    public bool Contains(double number) => number >= Low && !(number > High);
}

/// <summary>The shares of the collapses that lost data, and that found no spare.</summary>
internal sealed record Causes(double DataLost, double NoSpare);

/// <summary>How some of the losses come about, in words, and their share of all.</summary>
internal sealed record Way(double Share, string Text);

/// <summary>The answer to a <see cref="Question"/>, as <c>--json</c> prints it.</summary>
internal sealed record Estimate
{
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Interval? MttfHours { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Interval? LossProbability { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? MissionHours { get; init; }

    /// <summary>The figure failed a guard, or rests on too few losses. A warning says which.</summary>
    public bool Doubtful { get; init; }

    public required Causes? Causes { get; init; }

    /// <summary>The ways in which the losses come about, the likeliest first.</summary>
    public IReadOnlyList<Way> Ways { get; init; } = [];

    public required Method Method { get; init; }

    public required long Samples { get; init; }

    public required long Losses { get; init; }

    /// <summary>How many losses of equal weight would tell as much.</summary>
    public required double EffectiveSampleSize { get; init; }

    public required Ending EndedBy { get; init; }

    public required IReadOnlyList<string> Warnings { get; init; }

    /// <summary>The times to collapse. Only plain trials of the mean time to failure give them.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Histogram? Histogram { get; init; }

    /// <summary>Losses drawn in proportion to their weights, those of the likeliest way first.</summary>
    [JsonIgnore]
    public IReadOnlyList<LossRecord> TypicalLosses { get; init; } = [];

    /// <summary>Whichever figure was asked for. It is null only in a damaged line of a sweep's log.</summary>
    [JsonIgnore]
    public Interval Figure => MttfHours ?? LossProbability!;
}
