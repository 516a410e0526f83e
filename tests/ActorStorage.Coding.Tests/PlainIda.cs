namespace ActorStorage.Coding.Tests;

/// <summary>
/// The code straight from its definition, a bit at a time. It shares no table or formula with the product.
/// </summary>
internal static class PlainIda
{
    private static readonly int[] Inverses =
    [
        .. Enumerable.Range(0, 256).Select(a => Enumerable.Range(0, 256).FirstOrDefault(b => Multiply(a, b) == 1)),
    ];

    public static byte[][] Disperse(int dispersals, int needed, int length, int seed = 0)
    {
        var all = new byte[dispersals][];
        for (var i = 0; i < dispersals; i++)
        {
            all[i] = i < needed ? SampleBytes.Of(length, seed + i) : new byte[length];
            for (var j = 0; i >= needed && j < needed; j++)
            {
                for (var at = 0; at < length; at++)
                    all[i][at] ^= Multiply(Inverses[i ^ j], all[j][at]);
            }
        }
        return all;
    }

    public static byte Multiply(int a, int b)
    {
        var product = 0;
        for (; b != 0; b >>= 1, a = (a << 1) ^ ((a >> 7) * 0x11D))
            product ^= a * (b & 1);
        return (byte)product;
    }
}
