using ActorStorage.Protocol;

namespace ActorStorage.Experiments.Estimation.Importance;

/// <summary>The losses that are sampled: those triggered before the end that happen by the horizon.</summary>
/// <param name="LateFrom">Losses triggered from here on are tallied apart, to give the settled rate of loss.</param>
/// <param name="LateImportance">How many times more such a loss tells about the answer than an earlier one.</param>
internal sealed record Period(Duration LateFrom, Duration End, Duration Horizon, double LateImportance)
{
    public bool HasLatePart => LateFrom < End;

    public static Period OfMission(Duration mission) => new(mission, mission, mission, 1);

    public bool IsLate(Duration trigger) => HasLatePart && trigger >= LateFrom;

    public double ImportanceAt(Duration trigger) => IsLate(trigger) ? LateImportance : 1;
}
