using ActorStorage.Protocol;
using ActorStorage.Reliability.Numerics;

namespace ActorStorage.Experiments.Estimation.Sources;

/// <summary>
/// An old failure whose exponential install is made to last until the deadline, however unlikely that is.
/// </summary>
/// <param name="MeanHours">Of the rebuild and the install.</param>
internal sealed record LongInstallKernel(IFailureSource Source, double MeanAgeHours, Marks MeanHours)
    : Kernel(Source, Effect.Outage, Scope.Zone)
{
    // A double ends near e^709.
    private const double LargestExponent = 600;

    public override double Shape(double ageHours, Marks marks, double spanHours)
    {
        var needed = Needed(ageHours, marks);
        return ageHours >= 0 && marks.Install >= needed
            ? Math.Exp(Math.Min(LargestExponent, needed - (ageHours / MeanAgeHours)))
            : 0;
    }

    public override double Mass(double spanHours) => -MeanAgeHours * Logs.ExpMinusOne(-spanHours / MeanAgeHours);

    public override (double AgeHours, Marks Marks) Draw(double spanHours, SeededRandom random)
    {
        var age = -MeanAgeHours * Logs.OnePlus(-random.NextShare() * Mass(spanHours) / MeanAgeHours);
        var marks = Marks.Draw(random);
        return (age, marks with { Install = marks.Install + Needed(age, marks) });
    }

    private double Needed(double ageHours, Marks marks) =>
        Math.Max(0, ageHours - (marks.Rebuild * MeanHours.Rebuild)) / MeanHours.Install;
}
