namespace ActorStorage.Reliability.Numerics;

/// <summary>Arithmetic on natural logarithms, for probabilities that a double cannot hold.</summary>
internal static class Logs
{
    public static readonly double Ten = Math.Log(10);

    // .NET's own LogP1 and ExpM1 lose all digits near zero, and a round trip through Math.NET's keeps only eight.
    // Both below use Kahan's device: dividing by the rounded value cancels its rounding error.

    /// <summary>ln(1 + x).</summary>
    public static double OnePlus(double x)
    {
        var rounded = 1 + x;
        return rounded == 1 || double.IsPositiveInfinity(x) ? x : Math.Log(rounded) * (x / (rounded - 1));
    }

    /// <summary>e^x - 1.</summary>
    public static double ExpMinusOne(double x)
    {
        var rounded = Math.Exp(x);
        return rounded == 1 ? x
            : Math.Abs(x) > 1 ? rounded - 1
            : (rounded - 1) * (x / Math.Log(rounded));
    }

    /// <summary>ln(e^a + e^b).</summary>
    public static double Add(double a, double b) =>
        double.IsNegativeInfinity(Math.Min(a, b))
            ? Math.Max(a, b)
            : Math.Max(a, b) + OnePlus(Math.Exp(-Math.Abs(a - b)));

    /// <summary>ln(1 - e^a): the logarithm of the opposite event's probability.</summary>
    public static double Complement(double a) =>
        a > -1 ? Math.Log(-ExpMinusOne(Math.Min(a, 0))) : OnePlus(-Math.Exp(a));
}
