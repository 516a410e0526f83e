using ActorStorage.Emulation.Commands;
using ActorStorage.Protocol;
using MathNet.Numerics;

namespace ActorStorage.Experiments.Estimation.Guards;

/// <summary>
/// Proves, where it can, that the spares run out too seldom to matter. A recovery finds no spare only while more nodes
/// are under repair than there are spares, and that number is at most a Poisson count plus the timed crashes.
/// </summary>
internal sealed class SpareBound
{
    // As a share of a lower bound on the loss probability: a tenth of the finest precision that can be asked for.
    private const double NegligibleShare = 1e-5;

    private readonly ScenarioFacts _facts;
    private readonly double _failuresPerHour;
    private readonly double _negligible;

    /// <param name="leastLoss">A lower bound on the probability of a loss within the horizon.</param>
    public SpareBound(ScenarioFacts facts, Duration horizon, double leastLoss)
    {
        _facts = facts;
        _failuresPerHour = facts.Nodes * facts.Disks.Max(disk => HighestHazard(disk, horizon));
        _negligible = NegligibleShare * leastLoss / horizon.Hours;
        var crashes = facts
            .Scenario.Faults.Select(fault => fault.Command)
            .OfType<NodeFault>()
            .Where(fault => fault.Action == NodeAction.Crash)
            .ToList();
        var hasOtherFaults = crashes.Count < facts.Scenario.Faults.Count;
        CanRunOut =
            hasOtherFaults
            || facts.Disks.Any(disk => disk.Capacity != facts.Disks[0].Capacity)
            || !AreEnough(facts.Settings.Spares - crashes.Sum(crash => crash.Nodes.Count), horizon);
    }

    /// <summary>False only if it is proven that the spares run out too seldom to matter.</summary>
    public bool CanRunOut { get; }

    /// <summary>The fewest spares that are as good as all, in a history of this length without timed faults.</summary>
    public int EnoughSpares(Duration span) =>
        Enumerable
            .Range(0, _facts.Settings.Spares)
            .FirstOrDefault(spares => AreEnough(spares, span), _facts.Settings.Spares);

    // The hazard of each lifetime model only rises or only falls, so it is highest at one end of the ages.
    private static double HighestHazard(Protocol.Settings.NodeProfile disk, Duration horizon)
    {
        var model = disk.Lifetime;
        var stress = model.Stress(1);
        var tick = new Duration(1).Hours;
        var oldest = disk.Age.Hours + (horizon.Hours * stress) + 1;
        var young = (model.CumulativeHazard(tick) - model.CumulativeHazard(0)) / tick;
        return stress * Math.Max(young, model.CumulativeHazard(oldest + 1) - model.CumulativeHazard(oldest));
    }

    // Bounds the rate of the failures that find this many nodes under repair already.
    private bool AreEnough(int spares, Duration span)
    {
        var underRepair = _failuresPerHour * Duration.Min(_facts.Settings.RepairTime, span).Hours;
        return spares > underRepair
            && _failuresPerHour * SpecialFunctions.GammaLowerRegularized(spares, underRepair) < _negligible;
    }
}
