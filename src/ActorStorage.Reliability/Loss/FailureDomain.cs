using ActorStorage.Reliability.Numerics;

namespace ActorStorage.Reliability.Loss;

/// <summary>
/// A node, rack or site that fails on its own with probability P, and takes all that is inside it along.
/// </summary>
/// <param name="Parts">What is inside. A domain with no parts holds one dispersal.</param>
/// <param name="Needed">
/// Makes the domain a code of its own: it counts as one dispersal while so many survive inside it.
/// </param>
internal sealed record FailureDomain(double P, IReadOnlyList<FailureDomain> Parts, int? Needed = null)
{
    /// <summary>The dispersals that it holds for the code above it.</summary>
    public int Dispersals => Parts is [] || Needed is not null ? 1 : Parts.Sum(part => part.Dispersals);

    public static FailureDomain Node(double p) => new(p, []);

    /// <summary>
    /// The natural logarithm of the chance that fewer dispersals than needed survive in these domains.
    /// </summary>
    public static double LogLoss(IReadOnlyList<FailureDomain> domains, int needed) =>
        Math.Min(0, SurvivorsIn(domains, needed).Aggregate(Logs.Add));

    // Element i is the logarithm of the chance of exactly i survivors. Counts that lose nothing are left out.
    private static double[] SurvivorsIn(IReadOnlyList<FailureDomain> domains, int needed) =>
        domains.Aggregate(new double[] { 0 }, (sum, domain) => Convolve(sum, domain.Survivors(needed), needed));

    private double[] Survivors(int neededAbove)
    {
        double[] whileUp = this switch
        {
            { Parts: [] } => [double.NegativeInfinity, 0],
            { Needed: { } needed } when LogLoss(Parts, needed) is var lost => [lost, Logs.Complement(lost)],
            _ => SurvivorsIn(Parts, neededAbove),
        };
        var survivors = Array.ConvertAll(whileUp, chance => chance + Logs.OnePlus(-P));
        survivors[0] = Logs.Add(survivors[0], Math.Log(P));
        return survivors;
    }

    private static double[] Convolve(double[] a, double[] b, int length)
    {
        var sum = new double[Math.Min(length, a.Length + b.Length - 1)];
        Array.Fill(sum, double.NegativeInfinity);
        for (var i = 0; i < a.Length; i++)
        {
            for (var j = 0; j < b.Length && i + j < sum.Length; j++)
                sum[i + j] = Logs.Add(sum[i + j], a[i] + b[j]);
        }
        return sum;
    }
}
