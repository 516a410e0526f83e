using ActorStorage.Protocol.Nodes;
using MathNet.Numerics;

namespace ActorStorage.Emulation.Lifetimes;

internal sealed class WeibullLifetime(double meanHours, double shape) : ILifetimeModel
{
    private readonly double _scaleHours = meanHours / SpecialFunctions.Gamma(1 + (1 / shape));

    public double CumulativeHazard(double ageHours) => Math.Pow(ageHours / _scaleHours, shape);

    public double AgeAt(double cumulativeHazard) => _scaleHours * Math.Pow(cumulativeHazard, 1 / shape);
}
