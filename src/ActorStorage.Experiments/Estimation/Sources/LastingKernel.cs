using ActorStorage.Protocol;
using ActorStorage.Reliability.Numerics;

namespace ActorStorage.Experiments.Estimation.Sources;

/// <summary>A natural failure, given that its effect lasts until the deadline.</summary>
/// <param name="FixedHours">The effect lasts this long, plus each mark times its mean.</param>
/// <param name="MeanHours">At most two of them may be above zero.</param>
internal sealed record LastingKernel(
    IFailureSource Source,
    Effect Effect,
    Scope Scope,
    double FixedHours,
    Marks MeanHours
) : Kernel(Source, Effect, Scope)
{
    // Two means closer than this, as a share of the larger, would lose too many digits in the general formula.
    private const double NearlyEqual = 1e-6;

    public double MeanLength => FixedHours + MeanHours.Sum;

    public override double Shape(double ageHours, Marks marks, double spanHours) =>
        ageHours >= 0 && ageHours <= LengthOf(marks) ? 1 : 0;

    // The mean of the shorter of the effect and the span.
    public override double Mass(double spanHours)
    {
        if (spanHours <= FixedHours)
            return spanHours;
        var rest = spanHours - FixedHours;
        var longer = MeanHours.Max;
        var shorter = MeanHours.Sum - longer;
        if (longer == 0)
            return FixedHours;
        if (longer - shorter < NearlyEqual * longer)
            return FixedHours + (2 * Truncated(longer)) - (rest * Math.Exp(-rest / longer));
        return FixedHours + (((longer * Truncated(longer)) - (shorter * Truncated(shorter))) / (longer - shorter));

        double Truncated(double mean) => mean <= 0 ? 0 : -mean * Logs.ExpMinusOne(-rest / mean);
    }

    // By rejection, from whichever of two laws is accepted more often.
    public override (double AgeHours, Marks Marks) Draw(double spanHours, SeededRandom random)
    {
        while (true)
        {
            var marks = Marks.Draw(random);
            var isSpanShorter = spanHours <= MeanLength;
            if (!isSpanShorter)
                marks = LengthBiased(marks, random);
            var age = random.NextShare() * (isSpanShorter ? spanHours : LengthOf(marks));
            if (age <= Math.Min(spanHours, LengthOf(marks)))
                return (age, marks);
        }
    }

    private double LengthOf(Marks marks) => FixedHours + marks.Dot(MeanHours);

    // A sum is length-biased by biasing one term, picked by its mean. A length-biased exponential is the sum of two.
    private Marks LengthBiased(Marks marks, SeededRandom random)
    {
        var pick = random.NextShare() * MeanLength;
        pick -= MeanHours.Rebuild;
        if (pick < 0)
            return marks with { Rebuild = marks.Rebuild + random.NextExponential() };
        pick -= MeanHours.Install;
        if (pick < 0)
            return marks with { Install = marks.Install + random.NextExponential() };
        pick -= MeanHours.Repair;
        if (pick < 0)
            return marks with { Repair = marks.Repair + random.NextExponential() };
        return pick < MeanHours.Return ? marks with { Return = marks.Return + random.NextExponential() } : marks;
    }
}
