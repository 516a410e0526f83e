using ActorStorage.Emulation.Commands;
using ActorStorage.Experiments.Estimation.Sources;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;

namespace ActorStorage.Experiments.Estimation.Importance;

/// <summary>What the components of one estimate choose among: times, zones and kernels. It draws their plans.</summary>
internal sealed class SampleSpace
{
    // By the cause of the collapse, and then by the effect.
    private readonly Kernel[][][] _kernels;

    // For each of the fault times, how many nodes are crashed then; at least 1.
    private readonly int[] _timedCrashes;

    public SampleSpace(ScenarioFacts facts, Period period, bool sparesCanRunOut, IReadOnlyList<IFailureSource> sources)
    {
        Facts = facts;
        SparesCanRunOut = sparesCanRunOut;
        Sources = sources;
        Cells = new TimeCells(facts, period);
        Zones = new Zones(facts);
        SlowRepair = new SlowRepair(facts);
        _timedCrashes =
        [
            .. facts
                .Scenario.Faults.GroupBy(fault => fault.At, fault => fault.Command as NodeFault)
                .Select(faults =>
                    Math.Max(1, faults.Sum(fault => fault?.Action == NodeAction.Crash ? fault.Nodes.Count : 0))
                ),
        ];
        _kernels = Array.ConvertAll(Enum.GetValues<CollapseCause>(), cause =>
        {
            var byEffect = sources
                .SelectMany(source => source.Kernels(cause, period.Horizon.Hours))
                .ToLookup(kernel => kernel.Effect);
            return Array.ConvertAll(Enum.GetValues<Effect>(), effect => byEffect[effect].ToArray());
        });
    }

    public ScenarioFacts Facts { get; }

    public bool SparesCanRunOut { get; }

    public IReadOnlyList<IFailureSource> Sources { get; }

    public TimeCells Cells { get; }

    public Period Period => Cells.Period;

    public Zones Zones { get; }

    public SlowRepair SlowRepair { get; }

    public Kernel[] KernelsOf(CollapseCause cause, Effect effect) =>
        _kernels[cause == CollapseCause.DataLost ? 0 : 1][(int)effect];

    public Plan Draw(Component component, SeededRandom random)
    {
        var trigger = component.Trigger;
        var zone = Zones.Draw(trigger.Cause, component.IsNearFaults, random);
        var time = component.Time.Draw(random);
        var at = trigger.IsTimed ? Facts.FaultTimes[time] : Cells.Draw(time, random);
        var marks = component.HasSlowRepair ? SlowRepair.Impose(Marks.Draw(random)) : Marks.Draw(random);
        var deadline = trigger.AwaitsRebuild ? at + Duration.FromHours(SlowRepair.RebuildHours(marks)) : at;
        var planted = component.HasSharedRebuilds
            ? SharedRebuilds.Draw(Facts, random)
            : Plant(component, deadline, random);
        var crash = random.Below(CrashesOf(trigger, time));
        return new Plan(component, zone, time, at, marks, deadline, planted) { Crash = crash };
    }

    /// <summary>
    /// Into how many parts the trigger's losses are split, by the timed crash whose recovery found no spare.
    /// </summary>
    public int CrashesOf(Trigger trigger, int time) => trigger.FollowsTimedCrash ? _timedCrashes[time] : 1;

    private Planted[] Plant(Component component, Duration deadline, SeededRandom random)
    {
        var outages = component.Outages.Count.Draw(random);
        var shortages = component.Shortages.Count.Draw(random);
        var planted = new Planted[outages + shortages];
        for (var i = 0; i < planted.Length; i++)
        {
            var effect = i < outages ? Effect.Outage : Effect.Shortage;
            var kernel = (i < outages ? component.Outages : component.Shortages).Kernel.Draw(random);
            var (age, marks) = KernelsOf(component.Trigger.Cause, effect)[kernel].Draw(deadline.Hours, random);
            planted[i] = new Planted(effect, kernel, age, marks);
        }
        Array.Sort(planted, (a, b) => b.AgeHours.CompareTo(a.AgeHours));
        return planted;
    }
}
