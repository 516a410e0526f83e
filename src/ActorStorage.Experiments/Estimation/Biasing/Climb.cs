using ActorStorage.Protocol;
using ActorStorage.Reliability.Numerics;

namespace ActorStorage.Experiments.Estimation.Biasing;

/// <summary>
/// The shortest way to a loss: so many more crashes within a window, and none of their outages over before the last.
/// For outages that are exponential with mean m, its chance in x hours is proportional to the integral of
/// (1 - e^(-t/m))^(crashes - 1) from 0 to x. Draws that follow this law give all such histories the same weight.
/// </summary>
/// <param name="MeanOutage">In hours; infinite for outages that outlast any window, as fixed ones do.</param>
internal readonly record struct Climb(int Crashes, double MeanOutage)
{
    private const double Negligible = 1e-12;

    /// <summary>The chance in a shorter window, as a share of that in the whole.</summary>
    public double ShareOf(double hours, double window) =>
        hours <= 0 ? 0 : Math.Pow(Reach(hours) / Reach(window), Crashes) * Series(hours) / Series(window);

    /// <summary>Of the first crash, for each hour, when this much of the window is left.</summary>
    public double Density(double hours, double window) =>
        hours <= 0 ? 0 : Math.Pow(Reach(hours) / Reach(window), Crashes - 1) / (Reach(window) * Series(window));

    /// <summary>How much of the window is left at the first crash.</summary>
    public double DrawLeft(double window, SeededRandom random)
    {
        // By rejection, which takes at most as many tries as there are crashes, in the mean.
        while (true)
        {
            var left = window * random.NextShare();
            if (random.Chance(Math.Pow(Reach(left) / Reach(window), Crashes - 1)))
                return left;
        }
    }

    /// <summary>How many times likelier a climb with one more crash is in a longer window than this one in its own.</summary>
    /// <param name="hazard">Crashes an hour.</param>
    public double OddsOfDetour(double window, double longer, double hazard) =>
        hazard * Reach(longer) / Crashes * Math.Pow(Reach(longer) / Reach(window), Crashes)
        * (this with { Crashes = Crashes + 1 }).Series(longer) / Series(window);

    /// <summary>The same at a crash whose own outage is yet to be drawn.</summary>
    public double OddsOfDetourAfterCrash(double window, double longer, double hazard) =>
        hazard * Reach(longer) / (Crashes + 1) * Math.Pow(Reach(longer) / Reach(window), Crashes);

    /// <summary>What to add to a new exponential outage, so that it lasts for the climb.</summary>
    public double DrawDelay(double window, SeededRandom random) =>
        -MeanOutage * Logs.OnePlus(-Reach(window) / MeanOutage * Math.Pow(random.NextShare(), 1.0 / Crashes));

    /// <summary>How many times likelier that delay makes an outage of this length.</summary>
    public double OddsOfOutage(double hours, double window) =>
        Crashes * Series(Math.Min(hours, window)) * Math.Pow(Reach(Math.Min(hours, window)) / Reach(window), Crashes);

    // The mean of the shorter of the hours and an outage.
    private double Reach(double hours) =>
        double.IsFinite(MeanOutage) ? -MeanOutage * Logs.ExpMinusOne(-hours / MeanOutage) : hours;

    // The integral is the reach to the power of the crashes, times the sum of z^i / (crashes + i).
    private double Series(double hours)
    {
        var (z, sum, power) = (Reach(hours) / MeanOutage, 0.0, 1.0);
        if (z < 0.5 || Math.Pow(z, Crashes) < 1e-4)
        {
            for (var i = Crashes; power > Negligible; i++, power *= z)
                sum += power / i;
            return sum;
        }
        // Near 1 the sum is slow, but it is the tail of the series of -ln(1 - z).
        for (var i = 1; i < Crashes; i++)
            sum += (power *= z) / i;
        return ((hours / MeanOutage) - sum) / (power * z);
    }
}
