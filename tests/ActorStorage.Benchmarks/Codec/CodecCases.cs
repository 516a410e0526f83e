using System.Runtime.InteropServices;
using ActorStorage.Coding;
using ActorStorage.Coding.Field;
using BenchmarkDotNet.Attributes;

namespace ActorStorage.Benchmarks.Codec;

/// <summary>
/// Both codecs on the very same buffers. The worst decode has lost as many data pieces as there are parities.
/// </summary>
public class CodecCases
{
    private const int CacheLine = 64;

    private Ida _ida;
    private IsaL _isaL;
    private int[] _indexes,
        _wanted;
    private ReadOnlyMemory<byte>[] _sources;
    private Memory<byte>[] _outputs;
    private nint[] _sourceAddresses,
        _outputAddresses;

    [Params("3+2", "10+4", "17+3")]
    public string Code { get; set; }

    [Params(64, 1024)]
    public int PieceKiB { get; set; }

    [Params(false, true)]
    public bool Decode { get; set; }

    /// <summary>Holds both codecs to AVX2, to show what a processor without AVX-512 would do.</summary>
    internal static bool Avx2Only { get; set; }

    internal static (int Data, int Parity) Shape(string code) =>
        code.Split('+').Select(int.Parse).ToArray() is var parts ? (parts[0], parts[1]) : default;

    [GlobalSetup]
    public void SetUp()
    {
        var (data, parity) = Shape(Code);
        var pieces = Enumerable.Range(0, data + parity).Select(AlignedPiece).ToArray();
        _ida = new Ida(data + parity, data, Avx2Only ? CpuPath.Avx2 : CpuPaths.Fastest);
        _ida.Encode([.. pieces[..data]], pieces.AsSpan(data));

        _indexes = [.. Enumerable.Range(Decode ? parity : 0, data)];
        _wanted = [.. Enumerable.Range(Decode ? 0 : data, parity)];
        _sources = [.. _indexes.Select(i => pieces[i])];
        _outputs = [.. _wanted.Select(i => pieces[i])];
        _sourceAddresses = [.. _indexes.Select(i => Address(pieces[i]))];
        _outputAddresses = [.. _wanted.Select(i => Address(pieces[i]))];
        _isaL = new IsaL(data + parity, _indexes, _wanted);
        CheckBothAgree();
    }

    [Benchmark]
    public void Peer()
    {
        if (Avx2Only)
            _isaL.ComputeWithAvx2(PieceKiB * 1024, _sourceAddresses, _outputAddresses);
        else
            _isaL.Compute(PieceKiB * 1024, _sourceAddresses, _outputAddresses);
    }

    [Benchmark]
    public void Ours()
    {
        if (Decode)
            _ida.Rebuild(_indexes, _sources, _wanted, _outputs);
        else
            _ida.Encode(_sources, _outputs);
    }

    private void CheckBothAgree()
    {
        var expected = _outputs.Select(output => output.ToArray()).ToArray();
        foreach (var codec in new[] { Peer, Ours })
        {
            Array.ForEach(_outputs, output => output.Span.Clear());
            codec();
            if (!_outputs.Zip(expected).All(pair => pair.First.Span.SequenceEqual(pair.Second)))
                throw new InvalidOperationException($"{codec.Method.Name} gives other bytes for {Code}.");
        }
    }

    private Memory<byte> AlignedPiece(int seed)
    {
        var array = GC.AllocateArray<byte>((PieceKiB * 1024) + CacheLine, pinned: true);
        new Random(seed).NextBytes(array);
        return MemoryMarshal.CreateFromPinnedArray(array, (int)(-Address(array) & (CacheLine - 1)), PieceKiB * 1024);
    }

    private static unsafe nint Address(Memory<byte> pinned)
    {
        fixed (byte* start = pinned.Span)
            return (nint)start;
    }
}
