using ActorStorage.Protocol;
using ActorStorage.Protocol.Settings;

namespace ActorStorage.Experiments.Estimation.Sources;

/// <summary>A failure at any time since the start, as likely at each as the hazard of a first disk is then.</summary>
internal sealed record AgingKernel(IFailureSource Source, Effect Effect, Scope Scope, NodeProfile Disk)
    : Kernel(Source, Effect, Scope)
{
    private static readonly double InstantHours = Duration.FromSeconds(1).Hours;

    public override double Shape(double ageHours, Marks marks, double spanHours) =>
        ageHours < 0 || ageHours > spanHours
            ? 0
            : (Mass(spanHours - ageHours + InstantHours) - Mass(spanHours - ageHours)) / InstantHours;

    public override double Mass(double spanHours) =>
        Disk.Lifetime.CumulativeHazard(Disk.Age.Hours + spanHours) - Disk.Lifetime.CumulativeHazard(Disk.Age.Hours);

    public override (double AgeHours, Marks Marks) Draw(double spanHours, SeededRandom random)
    {
        var hazard = Disk.Lifetime.CumulativeHazard(Disk.Age.Hours) + (random.NextShare() * Mass(spanHours));
        var hour = Disk.Lifetime.AgeAt(hazard) - Disk.Age.Hours;
        return (Math.Clamp(spanHours - hour, 0, spanHours), Marks.Draw(random));
    }
}
