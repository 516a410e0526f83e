namespace ActorStorage.Reliability.Numerics;

/// <summary>Log-odds and their inverses, written so that no argument overflows.</summary>
internal static class Logit
{
    public static double Of(double probability) => Math.Log(probability) - Logs.OnePlus(-probability);

    public static double Inverse(double logit) => 1 / (1 + Math.Exp(-logit));

    /// <summary>ln(1 + e^x), which is also -ln(1 - p) for the probability p whose logit is x.</summary>
    public static double Softplus(double x) => Math.Max(x, 0) + Logs.OnePlus(Math.Exp(-Math.Abs(x)));
}
