using ActorStorage.Reliability.Wear;
using MathNet.Numerics;

namespace ActorStorage.Reliability.Fleets;

/// <summary>A distribution of drives' lifetimes.</summary>
internal abstract record LifeLaw
{
    public abstract int Parameters { get; }

    public abstract double Mean { get; }

    public abstract double Hazard(double age);

    public abstract double CumulativeHazard(double age);
}

internal sealed record ExponentialLaw(double Rate) : LifeLaw
{
    public override int Parameters => 1;

    public override double Mean => 1 / Rate;

    public override double Hazard(double age) => Rate;

    public override double CumulativeHazard(double age) => Rate * age;
}

internal sealed record WeibullLaw(double Scale, double Shape) : LifeLaw
{
    public override int Parameters => 2;

    public override double Mean => Scale * SpecialFunctions.Gamma(1 + 1 / Shape);

    public override double Hazard(double age) => Shape / age * CumulativeHazard(age);

    public override double CumulativeHazard(double age) => Math.Pow(age / Scale, Shape);
}

/// <summary>The wear curve of a disk that never slows down.</summary>
internal sealed record WearLaw(WearCurve Curve) : LifeLaw
{
    public override int Parameters => 2;

    public override double Mean => Curve.MeanLife(1);

    public override double Hazard(double age) => Curve.Rate * Curve.Probability(age);

    public override double CumulativeHazard(double age) => Curve.CumulativeHazard(age);
}
