using ActorStorage.Experiments.Estimation.Biasing;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using ActorStorage.Reliability.Numerics;

namespace ActorStorage.Experiments.Estimation.Methods;

/// <summary>
/// Regenerative cycles. With identical exponential disks, a cluster that is whole is as good as new, so the mean time to
/// failure is the mean length of a cycle over the chance that a cycle ends in a loss. Cycles left to nature give the
/// first, and steered ones the second. Each sample begins at its cycle's first crash.
/// </summary>
internal sealed class Cycles : EstimationMethod
{
    private readonly Duration? _mission;
    private readonly double _idleHours;

    // Most cycles of a small cluster have one burst, and those of a large one have many.
    private readonly double _laterBursts;

    public Cycles(Subject subject, Duration? mission)
        : base(subject)
    {
        (_mission, _idleHours) = (mission, subject.ShortestLife / subject.Nodes);
        _laterBursts = 0.1 + Math.Exp(LoadOf(subject)) - 1;
        Strata =
        [
            new Stratum(2, Natural),
            .. AimsOf(subject).Select(aim =>
                new Stratum(3 + (int)aim, (random, stop) => Steered(aim, random, stop)) { Aim = aim }),
        ];
    }

    public override Method Name => Method.Cycles;

    public override IReadOnlyList<Stratum> Strata { get; }

    public double LossInCycle => Loss;

    /// <summary>In a mission this long, the start of the cycles bends the figure by a tenth of the precision at most.</summary>
    public double ShortestMission(double precision) =>
        Math.Max(30 * HoursToLoss, Strata[0].MeanSquaredHours / (2 * CycleHours) / (0.1 * precision));

    private double CycleHours => _idleHours + Strata[0].Hours.Mean;

    // From the first crash of a cycle that ends in a loss.
    private double HoursToLoss => Loss == 0 ? 0 : Strata.Sum(stratum => stratum.LossHours) / Loss;

    /// <summary>The mean number of crashes whose effects are not over. The cluster is whole e^-load of the time.</summary>
    public static double LoadOf(Subject subject) => subject.Nodes * subject.Downtime.Hours / subject.ShortestLife;

    public override double SpreadOf(Stratum stratum) =>
        base.SpreadOf(stratum) + (stratum.Aim is null ? stratum.Hours.Spread / CycleHours : 0);

    public override Interval Figure()
    {
        var mttf = Loss == 0 ? AtLeast(CycleHours / ChanceBound(Strata[0].Count)) : Around(CycleHours / Loss);
        return _mission is not { } mission ? mttf
            : Loss == 0 ? AtMost(Math.Min(1, mission.Hours / mttf.Low))
            : new Interval(LossWithin(mission, mttf.Value), LossWithin(mission, mttf.High!.Value), LossWithin(mission, mttf.Low));
    }

    // A loss comes a little after its cycle's first crash, so the last cycles of a mission do not count.
    private double LossWithin(Duration mission, double mttf) =>
        -Logs.ExpMinusOne(-Math.Max(0, mission.Hours - HoursToLoss) / Math.Max(_idleHours, mttf - HoursToLoss));

    private Sample Natural(SeededRandom random, CancellationToken cancellation)
    {
        using var steered = new SteeredHistory(Subject, aim: null, Duration.Never, random, cancellation);
        return Play(steered, random.Below(Subject.Nodes), () => steered.IsWhole);
    }

    private Sample Steered(CollapseCause aim, SeededRandom random, CancellationToken cancellation)
    {
        using var steered = new SteeredHistory(Subject, aim, Duration.Never, random, cancellation);
        // The chance of a late burst falls only as a power of its number, which keeps the variance finite.
        var number = Math.Floor(_laterBursts * ((1 / random.NextShare()) - 1)) + 1;
        steered.Followed = (long)Math.Min(number, 1e15);
        steered.Weight = (_laterBursts + number - 1) * (_laterBursts + number) / _laterBursts;

        var (active, spares) = (Subject.Settings.Active, Subject.Settings.Spares);
        var natural = (double)active / Subject.Nodes;
        var chance = aim == CollapseCause.DataLost && number == 1 ? Math.Max(natural, 0.95) : natural;
        var isActive = random.Chance(chance);
        steered.Weight *= isActive ? natural / chance : (1 - natural) / (1 - chance);
        var first = isActive ? random.Below(active) : active + random.Below(spares);
        return Play(steered, first, () => steered.IsOver || steered.IsWhole);
    }

    private static Sample Play(SteeredHistory steered, int firstToCrash, Func<bool> ended)
    {
        var simulation = steered.History.Simulation;
        // With latency, the nodes' answers to their first orders are still on their way.
        steered.History.Run(Duration.Never, () => simulation.IsSettled);
        var (start, node) = (simulation.Now, simulation.Machines.NodeOf(new NodeId(firstToCrash + 1)));
        steered.Crash(node);
        steered.History.Run(Duration.Never, ended);
        return steered.Sample with { Hours = (simulation.Now - start).Hours };
    }
}
