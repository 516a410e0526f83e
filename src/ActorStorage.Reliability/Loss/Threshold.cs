using ActorStorage.Reliability.Numerics;
using MathNet.Numerics;

namespace ActorStorage.Reliability.Loss;

/// <summary>
/// Data cut into dispersals, any <paramref name="Needed"/> of which rebuild it. Logarithms here are natural.
/// </summary>
internal readonly record struct Threshold(int Dispersals, int Needed)
{
    /// <summary>The fewest failures that lose the data.</summary>
    public int FatalFailures => Dispersals - Needed + 1;

    public double Overhead => (double)Dispersals / Needed;

    /// <summary>
    /// The p at which the loss probability rises fastest. One dispersal gives a straight line, which has none.
    /// </summary>
    public double? Inflection => Dispersals == 1 ? null : (Dispersals - Needed) / (Dispersals - 1.0);

    /// <summary>
    /// The binomial tail: the chance of loss when each dispersal fails on its own with probability p.
    /// </summary>
    public double LogLoss(double p)
    {
        // Only the smaller tail is summed, so a loss that is all but certain keeps its digits too.
        return FatalFailures > Dispersals * p
            ? LogChanceOfFailures(FatalFailures, Dispersals, p)
            : Logs.Complement(LogChanceOfFailures(0, FatalFailures - 1, p));
    }

    /// <summary>The derivative of the loss probability with respect to p.</summary>
    public double LogSlope(double p) => Math.Log(Dispersals) + LogBinomialTerm(Dispersals - 1, Dispersals - Needed, p);

    /// <summary>The chance that exactly so many of the trials fail.</summary>
    public static double LogBinomialTerm(int trials, int failures, double p) =>
        SpecialFunctions.BinomialLn(trials, failures)
        + (failures == 0 ? 0 : failures * Math.Log(p))
        + (failures == trials ? 0 : (trials - failures) * Logs.OnePlus(-p));

    private double LogChanceOfFailures(int fewest, int most, double p)
    {
        var sum = double.NegativeInfinity;
        for (var failures = fewest; failures <= most; failures++)
            sum = Logs.Add(sum, LogBinomialTerm(Dispersals, failures, p));
        return sum;
    }
}
