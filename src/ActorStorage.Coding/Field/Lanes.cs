using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace ActorStorage.Coding.Field;

/// <summary>One CPU path: how to multiply a register of bytes by a coefficient.</summary>
internal unsafe interface ILanes<T>
    where T : unmanaged
{
    static abstract byte* Tables { get; }

    /// <summary>The size of one coefficient's table.</summary>
    static abstract int TableBytes { get; }

    /// <summary>The part of the work that all coefficients share.</summary>
    static abstract void Split(T bytes, out T low, out T high);

    /// <summary>Adds the products of two split registers with one coefficient to their two sums.</summary>
    static abstract void AddProducts(byte* table, T lowA, T highA, T lowB, T highB, ref T sumA, ref T sumB);
}

internal readonly unsafe struct ScalarLanes : ILanes<byte>
{
    public static byte* Tables => ProductTables.Nibbles;

    public static int TableBytes => ProductTables.NibbleStride;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Split(byte bytes, out byte low, out byte high)
    {
        low = (byte)(bytes & 15);
        high = (byte)(bytes >> 4);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddProducts(
        byte* table,
        byte lowA,
        byte highA,
        byte lowB,
        byte highB,
        ref byte sumA,
        ref byte sumB
    )
    {
        sumA ^= (byte)(table[lowA] ^ table[16 + highA]);
        sumB ^= (byte)(table[lowB] ^ table[16 + highB]);
    }
}

internal readonly unsafe struct Vector128Lanes : ILanes<Vector128<byte>>
{
    public static byte* Tables => ProductTables.Nibbles;

    public static int TableBytes => ProductTables.NibbleStride;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Split(Vector128<byte> bytes, out Vector128<byte> low, out Vector128<byte> high)
    {
        low = bytes & Vector128.Create((byte)15);
        high = bytes >>> 4;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddProducts(
        byte* table,
        Vector128<byte> lowA,
        Vector128<byte> highA,
        Vector128<byte> lowB,
        Vector128<byte> highB,
        ref Vector128<byte> sumA,
        ref Vector128<byte> sumB
    )
    {
        var lows = Vector128.Load(table);
        var highs = Vector128.Load(table + 16);
        sumA ^= Vector128.ShuffleNative(lows, lowA) ^ Vector128.ShuffleNative(highs, highA);
        sumB ^= Vector128.ShuffleNative(lows, lowB) ^ Vector128.ShuffleNative(highs, highB);
    }
}

internal readonly unsafe struct Avx2Lanes : ILanes<Vector256<byte>>
{
    public static byte* Tables => ProductTables.Nibbles;

    public static int TableBytes => ProductTables.NibbleStride;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Split(Vector256<byte> bytes, out Vector256<byte> low, out Vector256<byte> high)
    {
        var mask = Vector256.Create((byte)15);
        low = bytes & mask;
        high = (bytes.AsUInt64() >>> 4).AsByte() & mask;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddProducts(
        byte* table,
        Vector256<byte> lowA,
        Vector256<byte> highA,
        Vector256<byte> lowB,
        Vector256<byte> highB,
        ref Vector256<byte> sumA,
        ref Vector256<byte> sumB
    )
    {
        // One table at a time, so that eight sums still fit the 16 registers.
        var lows = Avx2.BroadcastVector128ToVector256(table);
        sumA ^= Avx2.Shuffle(lows, lowA);
        sumB ^= Avx2.Shuffle(lows, lowB);
        var highs = Avx2.BroadcastVector128ToVector256(table + 16);
        sumA ^= Avx2.Shuffle(highs, highA);
        sumB ^= Avx2.Shuffle(highs, highB);
    }
}

/// <summary>GFNI's own multiplication has another polynomial, but its affine transform works for any.</summary>
internal readonly unsafe struct Gfni512Lanes : ILanes<Vector512<byte>>
{
    public static byte* Tables => ProductTables.BitMatrices;

    public static int TableBytes => sizeof(ulong);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Split(Vector512<byte> bytes, out Vector512<byte> low, out Vector512<byte> high) =>
        low = high = bytes;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddProducts(
        byte* table,
        Vector512<byte> lowA,
        Vector512<byte> highA,
        Vector512<byte> lowB,
        Vector512<byte> highB,
        ref Vector512<byte> sumA,
        ref Vector512<byte> sumB
    )
    {
        var matrix = Vector512.Create(*(ulong*)table).AsByte();
        sumA ^= Gfni.V512.GaloisFieldAffineTransform(lowA, matrix, 0);
        sumB ^= Gfni.V512.GaloisFieldAffineTransform(lowB, matrix, 0);
    }
}
