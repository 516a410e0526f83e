using ActorStorage.Reliability.Numerics;

namespace ActorStorage.Reliability.Loss;

/// <summary>
/// One group of disks with exponential lifetimes and ample spares. Times are in any one unit, and logarithms are
/// natural.
/// </summary>
internal readonly record struct RepairedGroup(Threshold Code, double Lifetime, double RebuildTime)
{
    // Below e^-40, 1 - e^-x and x are the same double.
    private const double Negligible = -40;

    /// <summary>
    /// Cuts the mission into independent windows of one rebuild time, each of which starts with every disk whole.
    /// </summary>
    public double LogLossByWindows(double mission, int groups = 1)
    {
        var inWindow = Code.LogLoss(-Logs.ExpMinusOne(-RebuildTime / Lifetime));
        var hazard = inWindow < Negligible ? inWindow : Math.Log(-Logs.Complement(inWindow));
        return LogChanceOfAny(hazard + Math.Log(groups * mission / RebuildTime));
    }

    /// <summary>The exact mean time to loss of the birth-death chain whose rebuild times are exponential.</summary>
    /// <param name="sharedRate">Whether rebuilds under way share one rate, rather than each having its own.</param>
    public double LogMttf(bool sharedRate = false)
    {
        // With i disks down, the mean time until i + 1 are is t(i) = (1 + repairs(i) t(i - 1)) / failures(i).
        var step = double.NegativeInfinity;
        var total = double.NegativeInfinity;
        for (var down = 0; down < Code.FatalFailures; down++)
        {
            var repairs = Math.Log(sharedRate ? Math.Min(down, 1) : down) - Math.Log(RebuildTime);
            step = Logs.Add(0, repairs + step) + Math.Log(Lifetime / (Code.Dispersals - down));
            total = Logs.Add(total, step);
        }
        return total;
    }

    /// <summary>
    /// Takes the chain's time to loss as exponential, which holds while rebuilds are short beside the mission.
    /// </summary>
    public double LogLossByChain(double mission, int groups = 1, bool sharedRate = false) =>
        LogChanceOfAny(Math.Log(groups * mission) - LogMttf(sharedRate));

    private static double LogChanceOfAny(double logExpectedCount) =>
        logExpectedCount < Negligible ? logExpectedCount : Logs.Complement(-Math.Exp(logExpectedCount));
}
