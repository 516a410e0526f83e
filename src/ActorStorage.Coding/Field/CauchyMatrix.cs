namespace ActorStorage.Coding.Field;

/// <summary>The coefficients that turn some dispersals into others.</summary>
/// <remarks>
/// With data d(j), j &lt; needed, parity i is the sum of d(j) / (i + j). Multiplying that sum by the product of all (x
/// + j) gives a polynomial f of degree below <c>needed</c>, and every dispersal i, data or parity, is f(i) / scale(i),
/// where scale(i) is the product of (i + j) over j other than i. Any <c>needed</c> distinct points fix f, which is why
/// the matrix is always invertible; and Lagrange's formula gives the inverse in quadratic time, without elimination.
/// </remarks>
internal static class CauchyMatrix
{
    /// <returns>A row for each wanted dispersal, with a coefficient for each source.</returns>
    public static byte[] Between(ReadOnlySpan<int> sources, ReadOnlySpan<int> wanted)
    {
        Span<int> weights = stackalloc int[sources.Length];
        for (var column = 0; column < sources.Length; column++)
            weights[column] = LogWeight(sources[column], sources);

        var matrix = new byte[wanted.Length * sources.Length];
        for (var row = 0; row < wanted.Length; row++)
        {
            var coefficients = matrix.AsSpan(row * sources.Length, sources.Length);
            var present = sources.IndexOf(wanted[row]);
            if (present >= 0)
            {
                coefficients[present] = 1;
                continue;
            }
            var weight = LogWeight(wanted[row], sources);
            for (var column = 0; column < sources.Length; column++)
                coefficients[column] = Gf256.Exp(weights[column] - weight - Gf256.Log(wanted[row] ^ sources[column]));
        }
        return matrix;
    }

    // The logarithm of scale(point), divided by the product of (point + source) over the other sources.
    private static int LogWeight(int point, ReadOnlySpan<int> sources)
    {
        var sum = 0;
        for (var data = 0; data < sources.Length; data++)
            sum += Gf256.Log(point ^ data) - Gf256.Log(point ^ sources[data]);
        return sum;
    }
}
