using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace ActorStorage.Coding.Field;

/// <summary>Multiplies a matrix by a column of equally long buffers: the only hot loop of the codec.</summary>
internal readonly unsafe struct MatrixProduct(byte* matrix, byte** sources, int columns, byte** outputs, int rows)
{
    private const int RowsAtOnce = 4;

    // With more rows than one pass takes, the sources are walked in slices that stay in the cache between passes.
    private const int SliceBytes = 4096;

    // The processor's own prefetcher follows only so many buffers at once. A hint past a buffer's end is harmless.
    private const int PrefetchDistance = 256;

    public static void Apply(
        CpuPath path,
        byte[] matrix,
        ReadOnlySpan<ReadOnlyMemory<byte>> sources,
        ReadOnlySpan<Memory<byte>> outputs
    )
    {
        var count = sources.Length + outputs.Length;
        var pins = ArrayPool<MemoryHandle>.Shared.Rent(count);
        var starts = stackalloc byte*[count];
        try
        {
            for (var i = 0; i < count; i++)
            {
                pins[i] = i < sources.Length ? sources[i].Pin() : outputs[i - sources.Length].Pin();
                starts[i] = (byte*)pins[i].Pointer;
            }
            fixed (byte* coefficients = matrix)
            {
                new MatrixProduct(
                    coefficients,
                    starts,
                    sources.Length,
                    starts + sources.Length,
                    outputs.Length
                ).Compute(path, sources[0].Length);
            }
        }
        finally
        {
            foreach (ref var pin in pins.AsSpan(0, count))
                pin.Dispose();
            ArrayPool<MemoryHandle>.Shared.Return(pins);
        }
    }

    private void Compute(CpuPath path, int length)
    {
        if (path >= CpuPath.Gfni512 && length >= 2 * Vector512<byte>.Count)
            Compute<Gfni512Lanes, Vector512<byte>>(length);
        else if (path >= CpuPath.Avx2 && length >= 2 * Vector256<byte>.Count)
            Compute<Avx2Lanes, Vector256<byte>>(length);
        else if (path >= CpuPath.Vector128 && length >= 2 * Vector128<byte>.Count)
            Compute<Vector128Lanes, Vector128<byte>>(length);
        else
            Compute<ScalarLanes, byte>(length);
    }

    private void Compute<TLanes, T>(nint length)
        where TLanes : ILanes<T>
        where T : unmanaged
    {
        var tables = stackalloc byte[columns * RowsAtOnce * TLanes.TableBytes];
        var slice = rows <= RowsAtOnce ? length : SliceBytes;
        for (nint start = 0; start < length; start += slice)
        {
            var end = Math.Min(start + slice, length);
            for (var row = 0; row < rows; row += RowsAtOnce)
            {
                GatherTables<TLanes, T>(row, tables);
                if (rows - row == 1)
                    Pass<TLanes, T, byte>(tables, sources, columns, outputs + row, start, end);
                else if (rows - row == 2)
                    Pass<TLanes, T, InlineArray2<byte>>(tables, sources, columns, outputs + row, start, end);
                else if (rows - row == 3)
                    Pass<TLanes, T, InlineArray3<byte>>(tables, sources, columns, outputs + row, start, end);
                else
                    Pass<TLanes, T, InlineArray4<byte>>(tables, sources, columns, outputs + row, start, end);
            }
        }
    }

    // Laid out in the order of use, the tables cost the inner loop no look-up and no arithmetic.
    private void GatherTables<TLanes, T>(int firstRow, byte* tables)
        where TLanes : ILanes<T>
        where T : unmanaged
    {
        var endRow = Math.Min(firstRow + RowsAtOnce, rows);
        for (var column = 0; column < columns; column++)
        {
            for (var row = firstRow; row < endRow; row++, tables += TLanes.TableBytes)
            {
                var table = TLanes.Tables + (matrix[(row * columns) + column] * TLanes.TableBytes);
                Unsafe.CopyBlockUnaligned(tables, table, (uint)TLanes.TableBytes);
            }
        }
    }

    // The size of TRows is the number of rows: a constant to the compiler, which drops the unused sums and their tests.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Pass<TLanes, T, TRows>(
        byte* tables,
        byte** sources,
        nint columns,
        byte** outputs,
        nint start,
        nint end
    )
        where TLanes : ILanes<T>
        where T : unmanaged
        where TRows : unmanaged
    {
        for (var offset = start; offset < end; offset += 2 * sizeof(T))
        {
            // The last registers step back over bytes already done, which leaves no tail.
            var a = sizeof(T) == 1 ? offset : Math.Min(offset, end - (2 * sizeof(T)));
            var b = sizeof(T) == 1 ? Math.Min(offset + 1, end - 1) : a + sizeof(T);
            var table = tables;
            T a0 = default,
                b0 = default,
                a1 = default,
                b1 = default,
                a2 = default,
                b2 = default,
                a3 = default,
                b3 = default;
            for (nint column = 0; column < columns; column++, table += sizeof(TRows) * TLanes.TableBytes)
            {
                var source = sources[column] + a;
                if (Sse.IsSupported && sizeof(T) >= Vector256<byte>.Count)
                    Sse.Prefetch0(source + PrefetchDistance);
                TLanes.Split(Unsafe.ReadUnaligned<T>(source), out var lowA, out var highA);
                TLanes.Split(
                    Unsafe.ReadUnaligned<T>(source + (sizeof(T) == 1 ? b - a : sizeof(T))),
                    out var lowB,
                    out var highB
                );
                TLanes.AddProducts(table, lowA, highA, lowB, highB, ref a0, ref b0);
                if (sizeof(TRows) > 1)
                    TLanes.AddProducts(table + TLanes.TableBytes, lowA, highA, lowB, highB, ref a1, ref b1);
                if (sizeof(TRows) > 2)
                    TLanes.AddProducts(table + (2 * TLanes.TableBytes), lowA, highA, lowB, highB, ref a2, ref b2);
                if (sizeof(TRows) > 3)
                    TLanes.AddProducts(table + (3 * TLanes.TableBytes), lowA, highA, lowB, highB, ref a3, ref b3);
            }
            Store(outputs[0], a, a0, b, b0);
            if (sizeof(TRows) > 1)
                Store(outputs[1], a, a1, b, b1);
            if (sizeof(TRows) > 2)
                Store(outputs[2], a, a2, b, b2);
            if (sizeof(TRows) > 3)
                Store(outputs[3], a, a3, b, b3);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store<T>(byte* output, nint a, T sumA, nint b, T sumB)
    {
        Unsafe.WriteUnaligned(output + a, sumA);
        Unsafe.WriteUnaligned(output + b, sumB);
    }
}
