using System.Runtime.InteropServices;

namespace ActorStorage.Coding.Field;

/// <summary>
/// Multiplication by each of the 256 coefficients, in the forms that the CPU paths use. They live for ever.
/// </summary>
internal static unsafe class ProductTables
{
    public const int NibbleStride = 32;

    /// <summary>For each coefficient, its products with the 16 low nibbles, then with the 16 high ones.</summary>
    public static readonly byte* Nibbles = Table(NibbleStride, (factor, i) =>
        Gf256.Multiply(factor, i < 16 ? i : (i - 16) << 4)
    );

    /// <summary>For each coefficient, the 8 by 8 bit matrix of multiplying by it; byte 7 - n yields bit n.</summary>
    public static readonly byte* BitMatrices = Table(sizeof(ulong), (factor, i) => MatrixRow(factor, 7 - i));

    private static byte MatrixRow(int factor, int outputBit)
    {
        var row = 0;
        for (var inputBit = 0; inputBit < 8; inputBit++)
            row |= ((Gf256.Multiply(factor, 1 << inputBit) >> outputBit) & 1) << inputBit;
        return (byte)row;
    }

    private static byte* Table(int stride, Func<int, int, byte> entry)
    {
        var table = (byte*)NativeMemory.AlignedAlloc((nuint)(256 * stride), alignment: 64);
        for (var i = 0; i < 256 * stride; i++)
            table[i] = entry(i / stride, i % stride);
        return table;
    }
}
