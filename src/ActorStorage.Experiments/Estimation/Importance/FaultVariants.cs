using ActorStorage.Emulation.Commands;
using ActorStorage.Experiments.Estimation.Sources;

namespace ActorStorage.Experiments.Estimation.Importance;

/// <summary>Adapts a component to the losses in which a timed fault has done part of the work.</summary>
internal sealed class FaultVariants(SampleSpace space)
{
    // The chance that the outage after a timed crash is made to last, in the variants that do so.
    private const double HoldChance = 0.8;

    private ScenarioFacts Facts => space.Facts;

    /// <summary>Each value of <see cref="Component.TimedHolds"/> that could matter.</summary>
    public IEnumerable<Marks> Holds()
    {
        var recovery = (Facts.RebuildTime + Facts.InstallTime).Hours;
        if (Facts.HasExponentialRecovery && recovery > 0)
            yield return new Marks(HoldChance * Facts.RebuildTime.Hours / recovery, HoldChance);
        if (Facts.NodesAreRepaired && space.SparesCanRunOut)
            yield return new Marks(Repair: HoldChance);
    }

    /// <summary>The component with its trigger soon after a fault, and fewer failures planted.</summary>
    public Component Near(Component component)
    {
        var isTimed = component.Trigger.IsTimed;
        // A timed trigger is itself one of the crashes that are needed.
        var crashes = Facts
            .Scenario.Faults.Select(fault => fault.Command)
            .OfType<NodeFault>()
            .Select(fault => fault.Nodes.Count - (isTimed ? 1 : 0))
            .Distinct()
            .ToList();
        return component with
        {
            IsNearFaults = true,
            Time = isTimed ? component.Time : space.Cells.AfterFaults().Mix(component.Time, FirstGuess.Spread),
            Outages = Fewer(component.Outages, crashes),
            Shortages = Fewer(component.Shortages, crashes),
        };
    }

    private static Planting Fewer(Planting planting, List<int> crashes)
    {
        var counts = planting.Count;
        var fewer = Categorical.Of(counts.Count, count => crashes.Sum(crashed => ChanceOf(count + crashed)));
        return planting with
        {
            Count = Categorical.Uniform(counts.Count).Mix(fewer, 0.5).Mix(counts, FirstGuess.Spread),
        };

        double ChanceOf(int count) => count < counts.Count ? counts[count] : 0;
    }
}
