using ActorStorage.Experiments.Estimation.Biasing;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Nodes;

namespace ActorStorage.Experiments.Estimation.Methods;

/// <summary>
/// The chance of a loss within a mission, for any scenario. It is the integral, over the mission, of the rate at which
/// bursts begin times the chance that one ends in a loss (Mecke's formula). So each history runs untouched up to a random
/// moment, and a burst is then begun and steered. Histories left to nature add the losses that belong to no burst.
/// </summary>
internal sealed class Bursts(Subject subject, Duration mission) : EstimationMethod(subject)
{
    public override Method Name => Method.Bursts;

    public override IReadOnlyList<Stratum> Strata { get; } = Between(subject, Duration.Zero, mission, mission, firstNumber: 10);

    public override IEnumerable<string> Caveats => Subject.Scenario.Faults.Count > 0 && Strata[0].Losses == 0 && Loss > 0
        ? [$"losses from the timed faults alone are not sped up: there was none in {Strata[0].Count} trials"]
        : [];

    /// <summary>For the losses by the horizon whose bursts begin between two moments. The first is left to nature.</summary>
    public static Stratum[] Between(Subject subject, Duration from, Duration to, Duration horizon, int firstNumber)
    {
        var moments = new BurstMoments(subject, from, to);
        return
        [
            new Stratum(firstNumber, Natural),
            .. AimsOf(subject).Select(aim =>
                new Stratum(firstNumber + 1 + (int)aim, (random, stop) => Steered(aim, random, stop)) { Aim = aim }),
        ];

        Sample Natural(SeededRandom random, CancellationToken cancellation)
        {
            using var steered = new SteeredHistory(subject, aim: null, horizon, random, cancellation);
            steered.History.Run(to);
            return steered.History.Simulation.Now < from ? steered.Sample with { Loss = 0 } : steered.Sample;
        }

        Sample Steered(CollapseCause aim, SeededRandom random, CancellationToken cancellation)
        {
            using var steered = new SteeredHistory(subject, aim, horizon, random, cancellation);
            var (moment, density) = moments.Draw(random);
            steered.History.Run(moment);
            if (steered.History.Collapse is null && Pick(steered, random) is ({ } node, var hazard))
            {
                (steered.Followed, steered.Weight) = (steered.Bursts + 1, hazard / density);
                steered.Crash(node);
                steered.History.Run(horizon, () => steered.IsOver);
            }
            return steered.Sample;
        }
    }

    public override Interval Figure() => Loss == 0 ? AtMost(ChanceBound(Strata[0].Count)) : Around(Loss, most: 1);

    /// <returns>One of the nodes whose crash would open a burst, by its hazard, and the hazard of them all.</returns>
    private static (Node? Node, double Hazard) Pick(SteeredHistory steered, SeededRandom random)
    {
        var machines = steered.History.Simulation.Machines;
        (Node? Node, double Hazard) picked = default;
        for (var number = 1; number <= machines.Count; number++)
        {
            var node = machines.NodeOf(new NodeId(number));
            var hazard = steered.WouldOpen(node) ? steered.History.HazardOf(node) : 0;
            picked.Hazard += hazard;
            if (hazard > 0 && random.NextShare() * picked.Hazard < hazard)
                picked.Node = node;
        }
        return picked;
    }
}
