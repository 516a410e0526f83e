using ActorStorage.Experiments.Estimation.Importance;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Settings;

namespace ActorStorage.Experiments.Estimation.Methods;

/// <summary>
/// How long a cluster takes to forget that it started whole, after which its rate of loss is constant.
/// </summary>
internal static class SettlingTime
{
    // The error left by the start may be this share of the precision, taken as no coarser than the value below.
    private const double ShareOfPrecision = 0.05;
    private const double CoarsestPrecision = 0.05;

    // With fixed recoveries the start is forgotten after one of them. A second allows for hand-overs, and for the
    // losses that were triggered during the first.
    private const double FixedLengths = 2;

    // The settled rate is measured over this share of the settling time.
    private const double LateShare = 0.1;

    // Losses before settling get at least one sample in this many, however little they add.
    private const double MostLateOdds = 15;

    // Ages have mixed after this many generations of disks, and outages after this many of their lengths.
    private const int Generations = 5;
    private const int Downtimes = 30;

    /// <summary>
    /// The settling time for disks that do not age. It is so long that the outages behind a loss are very unlikely to
    /// be older: each is with the chance e^-depth.
    /// </summary>
    public static Duration OfCycles(ScenarioFacts facts, bool sparesCanRunOut, double precision)
    {
        var outages = facts.Parities + 1 + (sparesCanRunOut ? facts.Settings.Spares : 0);
        var depth = Math.Log(outages / (ShareOfPrecision * Math.Min(CoarsestPrecision, precision)));
        var sharers = facts.Settings.Recovery.Sharing == RateSharing.None ? 1 : facts.Parities + 1;
        var recovery =
            ((facts.RebuildTime * sharers) + facts.InstallTime) * (facts.HasExponentialRecovery ? depth : FixedLengths);
        return facts.Settings.Lease + recovery + (sparesCanRunOut ? facts.Settings.RepairTime * depth : Duration.Zero);
    }

    public static Period PeriodOfCycles(Duration settling, Duration? mission)
    {
        var odds = mission is { } length
            ? Math.Min(MostLateOdds, (length - settling).Hours / settling.Hours)
            : MostLateOdds;
        return new Period(settling, settling * (1 + LateShare), settling * 2, odds / LateShare);
    }

    public static Period PeriodOfLongRun(ScenarioFacts facts)
    {
        var forgets = facts.Settings.Migration is null && facts.HasOneFailureRate && facts.Disks.Count == 1;
        // Lives with a long tail mix slowly, so the time also covers all but one in e^5 of them.
        var mixing = forgets
            ? 0
            : facts
                .Disks.Select(disk => disk.Lifetime.AgeAt(Generations))
                .Where(double.IsFinite)
                .Append(Generations * facts.LongestLife)
                .Max();
        var downtime = facts.RebuildTime + facts.InstallTime + facts.Settings.RepairTime;
        var hours = facts.LastFault.Hours + Math.Max(1, Math.Max(mixing, Downtimes * downtime.Hours));
        var settling = Duration.Min(Duration.FromHours(hours), Duration.Never * 0.25);
        return new Period(settling, settling * 2, settling * 3, MostLateOdds);
    }
}
