using ActorStorage.Reliability.Numerics;

namespace ActorStorage.Reliability.Wear;

/// <summary>
/// How a disk slows as it fills. It runs at w0 / f(q), and wears f(q) times as fast as when it has full speed.
/// </summary>
/// <param name="M">The share of its speed that a disk loses in the end, from 0 up to but not including 1.</param>
/// <param name="A">With <paramref name="S"/>, places the drop: half of it has happened at a fill of ln(A) / s.</param>
/// <param name="S">The steepness of the drop.</param>
internal readonly record struct SlowDownCurve(double M, double A, double S)
{
    /// <summary>f(q) = 1 / (1 - m σ(s q - ln A)), from 1 to 1 / (1 - m).</summary>
    public double Factor(double fill) => 1 / (1 - M * Logit.Inverse(S * fill - Math.Log(A)));
}
