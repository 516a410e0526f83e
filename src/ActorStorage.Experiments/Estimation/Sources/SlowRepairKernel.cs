using ActorStorage.Protocol;

namespace ActorStorage.Experiments.Estimation.Sources;

/// <summary>A holder's failure whose rebuild is over by the deadline, and whose node is still under repair.</summary>
internal sealed record SlowRepairKernel(IFailureSource Source, SlowRepair Repair)
    : Kernel(Source, Effect.Shortage, Scope.Zone)
{
    public override double Shape(double ageHours, Marks marks, double spanHours) =>
        ageHours >= Repair.RebuildHours(marks) && ageHours <= marks.Repair * Repair.MeanRepairHours ? 1 : 0;

    public override double Mass(double spanHours) => Repair.Chance * Repair.MeanRepairHours;

    public override (double AgeHours, Marks Marks) Draw(double spanHours, SeededRandom random)
    {
        var marks = Repair.Impose(Marks.Draw(random));
        var sinceRebuild = random.NextExponential();
        var age = Repair.RebuildHours(marks) + (sinceRebuild * Repair.MeanRepairHours);
        return (age, marks with { Repair = marks.Repair + sinceRebuild });
    }
}

/// <summary>The event that a failed node's repair outlasts the rebuild of its place.</summary>
internal sealed class SlowRepair(ScenarioFacts facts)
{
    private readonly double _meanRebuildHours = facts.RebuildTime.Hours;

    public double MeanRepairHours { get; } = facts.Settings.RepairTime.Hours;

    public double Chance =>
        facts.HasExponentialRecovery
            ? MeanRepairHours / (MeanRepairHours + _meanRebuildHours)
            : Math.Exp(-_meanRebuildHours / MeanRepairHours);

    public double RebuildHours(Marks marks) => _meanRebuildHours * (facts.HasExponentialRecovery ? marks.Rebuild : 1);

    public bool Holds(Marks marks) => marks.Repair * MeanRepairHours >= RebuildHours(marks);

    /// <summary>Turns unconditioned marks into marks that are conditioned on the event.</summary>
    public Marks Impose(Marks marks)
    {
        if (facts.HasExponentialRecovery)
            marks = marks with { Rebuild = marks.Rebuild * Chance };
        return marks with { Repair = marks.Repair + (RebuildHours(marks) / MeanRepairHours) };
    }
}
