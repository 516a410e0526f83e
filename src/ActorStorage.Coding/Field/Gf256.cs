namespace ActorStorage.Coding.Field;

/// <summary>Arithmetic in GF(256) modulo x^8 + x^4 + x^3 + x^2 + 1. Addition and subtraction are both XOR.</summary>
internal static class Gf256
{
    private const int Polynomial = 0x11D;

    // The number of elements other than zero, which is the period of the powers of two.
    private const int Units = 255;

    private static readonly byte[] Powers = PowersOfTwo();
    private static readonly byte[] Logs =
    [
        .. Enumerable.Range(0, 256).Select(x => (byte)Math.Max(0, Powers.IndexOf((byte)x))),
    ];

    /// <summary>
    /// The logarithm to base 2. Zero has none and gives 0, so that a sum of logarithms skips a zero factor.
    /// </summary>
    public static int Log(int element) => Logs[element];

    /// <summary>Two to any power, positive or negative.</summary>
    public static byte Exp(int power) => Powers[((power % Units) + Units) % Units];

    public static byte Multiply(int a, int b) => a == 0 || b == 0 ? (byte)0 : Exp(Log(a) + Log(b));

    private static byte[] PowersOfTwo()
    {
        var powers = new byte[Units];
        for (int power = 0, element = 1; power < Units; power++)
        {
            powers[power] = (byte)element;
            element = element < 0x80 ? element << 1 : (element << 1) ^ Polynomial;
        }
        return powers;
    }
}
