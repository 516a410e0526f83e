using ActorStorage.Protocol.Nodes;

namespace ActorStorage.Emulation.Lifetimes;

/// <param name="MeanHours">Infinite for a disk that never fails.</param>
internal sealed record ExponentialLifetime(double MeanHours) : ILifetimeModel
{
    public double CumulativeHazard(double ageHours) => ageHours / MeanHours;

    public double AgeAt(double cumulativeHazard) => cumulativeHazard * MeanHours;
}
