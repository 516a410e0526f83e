using ActorStorage.Reliability.Numerics;

namespace ActorStorage.Reliability.Wear;

/// <summary>
/// The logistic wear curve, logit p = logit P0 + Rate · age, with time in any one unit. Age is worn time: the integral
/// of the <see cref="SlowDownCurve"/> factor over the time in service.
/// </summary>
internal readonly record struct WearCurve(double P0, double Rate)
{
    // Below this the forms that keep small results exact cannot overflow; above it the plain ones lose no digits.
    private const double LargeExponent = 30;

    /// <summary>The curve that reaches p = 1/2 when the warranty ends. It needs p0 &lt; 1/2.</summary>
    public static WearCurve FromWarranty(double p0, double warranty) => new(p0, -Logit.Of(p0) / warranty);

    /// <summary>The curve through two ages and their cumulative failure probabilities.</summary>
    public static WearCurve FromObservations(double t1, double p1, double t2, double p2)
    {
        var rate = (Logit.Of(p2) - Logit.Of(p1)) / (t2 - t1);
        return new WearCurve(Logit.Inverse(Logit.Of(p1) - rate * t1), rate);
    }

    /// <summary>The age at which p = 1/2; not positive where the curve starts at or above that.</summary>
    public double Warranty => -Logit.Of(P0) / Rate;

    /// <summary>The cumulative failure probability p.</summary>
    public double Probability(double age) => Logit.Inverse(Logit.Of(P0) + Rate * age);

    /// <summary>
    /// -ln((1 - p) / (1 - P0)): a disk that starts alive fails when this reaches a unit exponential draw.
    /// </summary>
    public double CumulativeHazard(double age) =>
        Rate * age < LargeExponent
            ? Logs.OnePlus(P0 * Logs.ExpMinusOne(Rate * age))
            : Logit.Softplus(Logit.Of(P0) + Rate * age) + Logs.OnePlus(-P0);

    public double AgeAtCumulativeHazard(double hazard) =>
        hazard < LargeExponent ? Logs.OnePlus(Logs.ExpMinusOne(hazard) / P0) / Rate : (hazard - Math.Log(P0)) / Rate;

    /// <summary>The mean life of a new disk whose slow-down factor stays the same.</summary>
    public double MeanLife(double factor) => -Math.Log(P0) / ((1 - P0) * Rate * factor);
}
