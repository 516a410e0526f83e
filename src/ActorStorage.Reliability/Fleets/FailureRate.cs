using MathNet.Numerics;
using MathNet.Numerics.RootFinding;

namespace ActorStorage.Reliability.Fleets;

/// <summary>Failures in a unit of exposure, with an interval.</summary>
internal readonly record struct FailureRate(double Value, double Low, double High)
{
    /// <summary>Garwood's exact Poisson interval, which has an upper end even when nothing failed.</summary>
    public static FailureRate Of(double failures, double exposure, double confidence)
    {
        var tail = (1 - confidence) / 2;
        var low = failures == 0 ? 0 : GammaQuantile(failures, tail);
        return new FailureRate(failures / exposure, low / exposure, GammaQuantile(failures + 1, 1 - tail) / exposure);
    }

    private static double GammaQuantile(double shape, double share) =>
        Brent.FindRoot(
            x => SpecialFunctions.GammaLowerRegularized(shape, x) - share,
            0,
            shape + 50 * Math.Sqrt(shape),
            accuracy: 1e-10,
            maxIterations: 500
        );
}
