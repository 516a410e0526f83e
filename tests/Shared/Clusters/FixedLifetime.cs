using ActorStorage.Protocol.Nodes;

namespace ActorStorage.Tests;

/// <summary>Every disk fails at exactly this age.</summary>
internal sealed class FixedLifetime(double hours) : ILifetimeModel
{
    public double CumulativeHazard(double ageHours) => ageHours < hours ? 0 : double.PositiveInfinity;

    public double AgeAt(double cumulativeHazard) => hours;
}
