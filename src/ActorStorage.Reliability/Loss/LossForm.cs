using ActorStorage.Reliability.Numerics;
using MathNet.Numerics;

namespace ActorStorage.Reliability.Loss;

/// <summary>
/// Another formula for <see cref="Threshold.LogLoss"/>, for 0 &lt; p &lt; 1, with the corrections of docs/models.md.
/// </summary>
internal sealed record LossForm(string Name, Func<Threshold, double, double> LogLoss)
{
    /// <summary>
    /// Whether the form is meant for this code and p. Outside that range it can be wrong by any factor.
    /// </summary>
    public Func<Threshold, double, bool> Suits { get; init; } = (_, _) => true;

    public static LossForm Hypergeometric { get; } = new("hypergeometric", GaussSeries);

    public static LossForm Empirical { get; } =
        new("empirical", (code, p) => -(code.Needed - 0.9 * code.Dispersals + 100 * p) * Math.Log(p) - 3.8 * Logs.Ten)
        {
            Suits = (code, p) =>
                code.Dispersals >= 5 && p < 0.1 && (double)code.Needed / code.Dispersals is > 0.3 and < 0.8,
        };

    public static LossForm Poisson { get; } =
        new("poisson", PoissonTail) { Suits = (code, p) => code.Dispersals >= 20 && p <= 0.05 };

    public static LossForm Laplace { get; } =
        new("laplace", NormalTail) { Suits = (code, p) => code.Dispersals * p * (1 - p) > 10 };

    public static IReadOnlyList<LossForm> All { get; } = [Hypergeometric, Empirical, Poisson, Laplace];

    // 2F1(1 - k, 1; n - k + 2; p / (p - 1)) has k terms, all positive: the signs of (1 - k) and of the argument cancel.
    private static double GaussSeries(Threshold code, double p)
    {
        // The term, the sum and the odds are all logarithms.
        var term = 0.0;
        var sum = 0.0;
        var odds = Logit.Of(p);
        for (var j = 1; j < code.Needed; j++)
        {
            term += odds + Math.Log((double)(code.Needed - j) / (code.FatalFailures + j));
            sum = Logs.Add(sum, term);
        }
        return Threshold.LogBinomialTerm(code.Dispersals, code.FatalFailures, p) + sum;
    }

    private static double PoissonTail(Threshold code, double p)
    {
        var mean = code.Dispersals * p;
        var sum = double.NegativeInfinity;
        for (var failures = code.FatalFailures; failures <= code.Dispersals; failures++)
            sum = Logs.Add(sum, failures * Math.Log(mean) - SpecialFunctions.FactorialLn(failures));
        return sum - mean;
    }

    private static double NormalTail(Threshold code, double p)
    {
        var mean = code.Dispersals * p;
        var deviation = Math.Sqrt(mean * (1 - p));
        var fromFatal = LogChanceAbove((code.FatalFailures - mean) / deviation);
        var pastAll = LogChanceAbove((code.Dispersals - mean) / deviation);
        return fromFatal > pastAll ? fromFatal + Logs.Complement(pastAll - fromFatal) : double.NegativeInfinity;
    }

    // Erfc underflows near z = 38. From 30 on, three terms of its asymptotic series are good to 1e-7.
    private static double LogChanceAbove(double z) =>
        z < 30
            ? Math.Log(SpecialFunctions.Erfc(z / Constants.Sqrt2) / 2)
            : -z * z / 2 - Math.Log(z * Constants.Sqrt2Pi) + Logs.OnePlus((3 / (z * z) - 1) / (z * z));
}
