using System.Runtime.InteropServices;
using ActorStorage.Coding.Field;

namespace ActorStorage.Coding;

/// <summary>
/// Rabin's Information Dispersal Algorithm over buffers. Dispersals 0 to <see cref="Needed"/> - 1 are the data itself,
/// the rest are parity, and any <see cref="Needed"/> of them rebuild any other. Thread-safe, and cheap to construct.
/// </summary>
public sealed class Ida
{
    public const int MaxDispersals = 256;

    private const int CachedInverses = 16;

    private static readonly int[] AllIndexes = [.. Enumerable.Range(0, MaxDispersals)];

    private readonly CpuPath _path;

    // Entries are immutable and simply overwritten, so threads need no lock: a race costs one more inversion.
    private readonly Inverse?[] _inverses = new Inverse?[CachedInverses];
    private byte[]? _parityMatrix;

    /// <exception cref="ArgumentOutOfRangeException">Unless 1 ≤ needed ≤ dispersals ≤ 256.</exception>
    public Ida(int dispersals, int needed)
        : this(dispersals, needed, CpuPaths.Fastest) { }

    internal Ida(int dispersals, int needed, CpuPath path)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(needed, 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(dispersals, MaxDispersals);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(needed, dispersals);
        Dispersals = dispersals;
        Needed = needed;
        _path = path;
    }

    public int Dispersals { get; }

    public int Needed { get; }

    /// <summary>
    /// Computes all the parity dispersals. The buffers have one length, and no output overlaps another buffer.
    /// </summary>
    public void Encode(ReadOnlySpan<ReadOnlyMemory<byte>> data, ReadOnlySpan<Memory<byte>> parity)
    {
        CheckCount(data.Length, Needed, nameof(data));
        CheckCount(parity.Length, Dispersals - Needed, nameof(parity));
        CheckBuffers(data, parity);
        _parityMatrix ??= CauchyMatrix.Between(AllIndexes.AsSpan(..Needed), AllIndexes.AsSpan(Needed..Dispersals));
        MatrixProduct.Apply(_path, _parityMatrix, data, parity);
    }

    /// <summary>
    /// Computes any dispersals from others. All buffers have one length; no output overlaps another buffer.
    /// </summary>
    /// <param name="indexes">
    /// Which dispersal each source is: exactly <see cref="Needed"/> different ones, in any order.
    /// </param>
    /// <param name="wanted">Which dispersal, data or parity, each output receives.</param>
    public void Rebuild(
        ReadOnlySpan<int> indexes,
        ReadOnlySpan<ReadOnlyMemory<byte>> sources,
        ReadOnlySpan<int> wanted,
        ReadOnlySpan<Memory<byte>> outputs
    )
    {
        CheckCount(indexes.Length, Needed, nameof(indexes));
        CheckCount(sources.Length, Needed, nameof(sources));
        CheckCount(outputs.Length, wanted.Length, nameof(outputs));
        CheckBuffers(sources, outputs);
        MatrixProduct.Apply(_path, InverseFor(indexes, wanted), sources, outputs);
    }

    private byte[] InverseFor(ReadOnlySpan<int> indexes, ReadOnlySpan<int> wanted)
    {
        var hash = new HashCode();
        hash.AddBytes(MemoryMarshal.AsBytes(indexes));
        hash.AddBytes(MemoryMarshal.AsBytes(wanted));
        ref var slot = ref _inverses[(uint)hash.ToHashCode() % CachedInverses];
        if (slot is { } known && indexes.SequenceEqual(known.Indexes) && wanted.SequenceEqual(known.Wanted))
            return known.Matrix;

        CheckIndexes(indexes, nameof(indexes));
        CheckIndexes(wanted, nameof(wanted));
        var matrix = CauchyMatrix.Between(indexes, wanted);
        slot = new Inverse([.. indexes], [.. wanted], matrix);
        return matrix;
    }

    private void CheckIndexes(ReadOnlySpan<int> indexes, string name)
    {
        for (var i = 0; i < indexes.Length; i++)
        {
            if (indexes[i] < 0 || indexes[i] >= Dispersals)
                throw new ArgumentOutOfRangeException(
                    name,
                    indexes[i],
                    $"Dispersals are numbered from 0 to {Dispersals - 1}."
                );
            if (indexes[..i].Contains(indexes[i]))
                throw new ArgumentException($"Dispersal {indexes[i]} is named twice.", name);
        }
    }

    private static void CheckCount(int actual, int expected, string name)
    {
        if (actual != expected)
            throw new ArgumentException($"Expected {expected} items, not {actual}.", name);
    }

    private static void CheckBuffers(ReadOnlySpan<ReadOnlyMemory<byte>> sources, ReadOnlySpan<Memory<byte>> outputs)
    {
        var length = sources[0].Length;
        foreach (var source in sources)
            CheckLength(source.Length, length);
        foreach (var output in outputs)
            CheckLength(output.Length, length);
    }

    private static void CheckLength(int actual, int expected)
    {
        if (actual != expected)
            throw new ArgumentException(
                $"All buffers must have one length, but one has {expected} bytes and another {actual}."
            );
    }

    private sealed record Inverse(int[] Indexes, int[] Wanted, byte[] Matrix);
}
