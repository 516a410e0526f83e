using ActorStorage.Emulation.Lifetimes;
using ActorStorage.Protocol;
using ActorStorage.Reliability.Numerics;

namespace ActorStorage.Experiments.Estimation.Methods;

/// <summary>
/// The mean time to failure of a cluster that never starts afresh and outlives many generations of its disks. Bursts give
/// the chance of a loss while the ages of the disks mix, and the rate of loss in as long a time after that. This rate is
/// taken to hold for ever, which makes it the one method that is not exact.
/// </summary>
internal sealed class LongRun : EstimationMethod
{
    private const int Generations = 5, Downtimes = 30;

    private readonly Duration _settling;
    private readonly Stratum[] _early, _late;

    public LongRun(Subject subject)
        : base(subject)
    {
        _settling = SettlingTimeOf(subject);
        _early = Bursts.Between(subject, Duration.Zero, _settling, Duration.Never, firstNumber: 20);
        _late = Bursts.Between(subject, _settling, _settling * 2, Duration.Never, firstNumber: 30);
        Strata = [.. _late, .. _early];
    }

    public override Method Name => Method.LongRun;

    public override IReadOnlyList<Stratum> Strata { get; }

    public override IEnumerable<string> Caveats =>
        [$"the figure takes the rate of loss from {_settling} to {_settling * 2} to hold for ever; --mission assumes nothing"];

    protected override IEnumerable<Stratum> Counted => _late;

    private double Survival => Math.Max(1e-3, 1 - _early.Sum(stratum => stratum.Loss.Mean));

    private double LateHazard => -Logs.Complement(Math.Log(Math.Min(0.999, Loss / Survival)));

    public static Duration SettlingTimeOf(Subject subject)
    {
        var forgets = subject.Settings.Migration is null && subject.Disks is [{ Lifetime: ExponentialLifetime }];
        // Lives with a long tail mix slowly, so the time also covers all but one in e^5 of them.
        var mixing = forgets ? 0 : subject.Disks.Select(disk => disk.Lifetime.AgeAt(Generations)).Where(double.IsFinite)
            .Append(Generations * subject.LongestLife).Max();
        var hours = subject.LastFault.Hours + Math.Max(1, Math.Max(mixing, Downtimes * subject.Downtime.Hours));
        return Duration.Min(Duration.FromHours(hours), Duration.Never * 0.25);
    }

    public override double SpreadOf(Stratum stratum) =>
        _late.Contains(stratum) ? base.SpreadOf(stratum) : 2 * stratum.Loss.Spread / Survival;

    public override Interval Figure() => Loss == 0
        ? AtLeast(_settling.Hours * (1 - ChanceBound(_late[0].Count)) / ChanceBound(_late[0].Count))
        : Around(_settling.Hours * (((1 + Survival) / 2) + (Survival / LateHazard)));
}
