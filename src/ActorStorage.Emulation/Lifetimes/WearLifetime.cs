using ActorStorage.Protocol.Nodes;
using ActorStorage.Reliability.Wear;

namespace ActorStorage.Emulation.Lifetimes;

/// <param name="curve">With time in hours.</param>
internal sealed class WearLifetime(WearCurve curve, SlowDownCurve slowDown) : ILifetimeModel
{
    public double CumulativeHazard(double ageHours) => curve.CumulativeHazard(ageHours);

    public double AgeAt(double cumulativeHazard) => curve.AgeAtCumulativeHazard(cumulativeHazard);

    public double Stress(double fill) => slowDown.Factor(fill);

    public double Wear(double ageHours) => curve.Probability(ageHours);
}
