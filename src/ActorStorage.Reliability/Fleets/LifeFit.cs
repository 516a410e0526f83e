using ActorStorage.Reliability.Numerics;
using ActorStorage.Reliability.Wear;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Optimization;

namespace ActorStorage.Reliability.Fleets;

/// <summary>A law fitted by maximum likelihood.</summary>
/// <param name="Bic">The Bayesian information criterion, with the failures as the sample size. Lower is better.</param>
internal sealed record LifeFit(LifeLaw Law, double LogLikelihood, double Bic)
{
    /// <summary>With fewer failures than this, a second parameter would describe only noise.</summary>
    public const int FewestFailures = 5;

    // Some records push a parameter without end, so each has limits: a steady hazard sends p0 toward 1, and failures
    // that all come at one age send the shape toward infinity.
    private const double LeastShape = 0.05,
        MostShape = 100,
        LeastLogit = -200,
        MostLogit = 9;

    /// <summary>
    /// The exponential, Weibull and wear laws, best first; none where the records cannot tell them apart.
    /// </summary>
    public static IReadOnlyList<LifeFit> Rank(LifeRecords records)
    {
        if (records.Failures < FewestFailures || !records.SpansAges)
            return [];
        LifeLaw[] laws =
        [
            new ExponentialLaw(records.Failures / records.Exposure),
            FitWeibull(records),
            FitWear(records),
        ];
        return [.. laws.Select(law => Score(law, records)).OrderBy(fit => fit.Bic)];
    }

    private static LifeFit Score(LifeLaw law, LifeRecords records)
    {
        var likelihood = records.LogLikelihood(law.Hazard, law.CumulativeHazard);
        return new LifeFit(law, likelihood, law.Parameters * Math.Log(records.Failures) - 2 * likelihood);
    }

    // For a given shape, the best scale is the one that expects as many failures as were seen.
    private static LifeLaw FitWeibull(LifeRecords records) => Maximize(records, [0], at =>
        {
            var trial = new WeibullLaw(records.OldestAge, Math.Clamp(Math.Exp(at[0]), LeastShape, MostShape));
            var excess = records.ExpectedFailures(trial.CumulativeHazard) / records.Failures;
            return trial with { Scale = trial.Scale * Math.Pow(excess, 1 / trial.Shape) };
        });

    private static LifeLaw FitWear(LifeRecords records)
    {
        // The likelihood is flat where p0 nears 1, so start from steep, middling and flat curves and keep the best.
        double[] logits = [-12, -4, 0];
        return logits
            .Select(logit => Maximize(records, [logit, Math.Log(RateNear(logit))], Law))
            .MinBy(law => Score(law, records).Bic)!;

        // A starting rate, at which the curve gives about as many failures for each drive as were seen.
        double RateNear(double logit)
        {
            var meanAge = records.ExpectedFailures(age => age * age / 2) / records.Exposure;
            var perDrive = records.Failures / records.Exposure * 2 * meanAge;
            return new WearCurve(Logit.Inverse(logit), 1).AgeAtCumulativeHazard(perDrive) / (2 * meanAge);
        }

        static LifeLaw Law(Vector<double> at) =>
            new WearLaw(new WearCurve(Logit.Inverse(Math.Clamp(at[0], LeastLogit, MostLogit)), Math.Exp(at[1])));
    }

    // Searches by Nelder and Mead's simplex from the start, and returns the likeliest law that it met.
    private static LifeLaw Maximize(LifeRecords records, double[] start, Func<Vector<double>, LifeLaw> lawAt)
    {
        var best = Score(lawAt(CreateVector.Dense(start)), records);
        var objective = ObjectiveFunction.Value(at =>
        {
            var fit = Score(lawAt(at), records);
            if (!double.IsFinite(fit.LogLikelihood))
                return double.MaxValue;
            if (fit.LogLikelihood > best.LogLikelihood || !double.IsFinite(best.LogLikelihood))
                best = fit;
            return -fit.LogLikelihood / records.Failures;
        });
        try
        {
            NelderMeadSimplex.Minimum(
                objective,
                CreateVector.Dense(start),
                CreateVector.Dense(start.Length, 0.3),
                convergenceTolerance: 1e-13,
                maximumIterations: 1000
            );
        }
        catch (MaximumIterationsException)
        {
            // Only a ridge takes so long, and the best point seen is as likely as any further along it.
        }
        return best.Law;
    }
}
