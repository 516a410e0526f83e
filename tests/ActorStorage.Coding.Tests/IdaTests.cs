using System.Numerics;
using ActorStorage.Coding.Field;
using CsCheck;

namespace ActorStorage.Coding.Tests;

public class IdaTests
{
    public static TheoryData<string> Paths => [.. CpuPaths.Supported.Select(path => path.ToString())];

    [Theory]
    [MemberData(nameof(Paths))]
    public void Every_cpu_path_matches_the_definition_at_lengths_around_registers_and_slices(string path)
    {
        foreach (var length in Enumerable.Range(0, 260).Concat([4095, 4096, 4097, 4096 + 63, 8193]))
        {
            for (var parities = 0; parities <= 6; parities++)
                AssertEncodes(new Ida(3 + parities, 3, Enum.Parse<CpuPath>(path)), length);
        }
    }

    [Theory]
    [MemberData(nameof(Paths))]
    public void Every_cpu_path_matches_the_definition_for_extreme_codes(string path)
    {
        foreach (var (dispersals, needed) in new[] { (1, 1), (256, 1), (256, 128), (256, 255), (256, 256), (30, 10) })
        {
            var ida = new Ida(dispersals, needed, Enum.Parse<CpuPath>(path));
            var all = AssertEncodes(ida, 131);
            AssertRebuilds(
                ida,
                all,
                [.. Enumerable.Range(dispersals - needed, needed)],
                [.. Enumerable.Range(0, dispersals)]
            );
        }
    }

    // Few machines can run the GFNI path, so its tables are also held against the instruction's definition.
    [Fact]
    public void The_bit_matrices_of_the_gfni_path_multiply()
    {
        for (var factor = 0; factor < 256; factor++)
        {
            var matrix = MatrixOf(factor);
            int Bit(int x, int n) => (BitOperations.PopCount((matrix >> (8 * (7 - n))) & (ulong)x) & 1) << n;
            for (var x = 0; x < 256; x++)
                Assert.Equal(PlainIda.Multiply(factor, x), Enumerable.Range(0, 8).Sum(n => Bit(x, n)));
        }

        static unsafe ulong MatrixOf(int factor) => ((ulong*)ProductTables.BitMatrices)[factor];
    }

    [Fact]
    public void Every_choice_of_9_from_18_rebuilds_the_others_from_many_threads()
    {
        var ida = new Ida(18, 9);
        var all = PlainIda.Disperse(18, 9, 16);
        static int[] Members(int set) => [.. Enumerable.Range(0, 18).Where(i => ((set >> i) & 1) == 1)];

        Parallel.ForEach(Enumerable.Range(0, 1 << 18).Where(set => BitOperations.PopCount((uint)set) == 9), set =>
            AssertRebuilds(ida, all, Members(set), Members(~set))
        );
    }

    [Fact]
    public void Sources_in_any_order_rebuild_any_dispersals()
    {
        var cases =
            from dispersals in Gen.Int[1, 60]
            from needed in Gen.Int[1, dispersals]
            from sources in Gen.Shuffle(Enumerable.Range(0, dispersals).ToArray(), needed)
            from wanted in Gen.Shuffle(Enumerable.Range(0, dispersals).ToArray())
            from count in Gen.Int[0, dispersals]
            from length in Gen.Int[0, 200]
            select (dispersals, sources, wanted: wanted[..count], length);
        var random = new PCG(1, 1);
        for (var round = 0; round < 100; round++)
        {
            var (dispersals, sources, wanted, length) = cases.Generate(random, null, out _);
            var all = PlainIda.Disperse(dispersals, sources.Length, length, round);
            foreach (var path in CpuPaths.Supported)
                AssertRebuilds(new Ida(dispersals, sources.Length, path), all, sources, wanted);
        }
    }

    [Theory]
    [InlineData(257, 3)]
    [InlineData(3, 4)]
    [InlineData(3, 0)]
    [InlineData(-1, -1)]
    public void An_impossible_code_is_refused(int dispersals, int needed) =>
        Assert.Throws<ArgumentOutOfRangeException>(() => new Ida(dispersals, needed));

    [Fact]
    public void Wrong_buffers_and_indexes_are_refused()
    {
        var ida = new Ida(3, 2);
        byte[] a = new byte[8],
            b = new byte[8],
            c = new byte[8];

        Assert.Throws<ArgumentException>(() => ida.Encode([a], [c]));
        Assert.Throws<ArgumentException>(() => ida.Encode([a, b], []));
        Assert.Throws<ArgumentException>(() => ida.Encode([a, new byte[7]], [c]));
        Assert.Throws<ArgumentException>(() => ida.Encode([a, b], [new byte[7]]));
        Assert.Throws<ArgumentException>(() => ida.Rebuild([1, 1], [a, b], [0], [c]));
        Assert.Throws<ArgumentException>(() => ida.Rebuild([0, 1], [a, b], [2], []));
        Assert.Throws<ArgumentOutOfRangeException>(() => ida.Rebuild([0, 3], [a, b], [1], [c]));
        Assert.Throws<ArgumentOutOfRangeException>(() => ida.Rebuild([0, 1], [a, b], [-1], [c]));
    }

    private static byte[][] AssertEncodes(Ida ida, int length)
    {
        var all = PlainIda.Disperse(ida.Dispersals, ida.Needed, length);
        AssertWrites(all[ida.Needed..], outputs => ida.Encode([.. all[..ida.Needed]], outputs));
        return all;
    }

    private static void AssertRebuilds(Ida ida, byte[][] all, int[] sources, int[] wanted) =>
        AssertWrites([.. wanted.Select(i => all[i])], outputs =>
            ida.Rebuild(sources, [.. sources.Select(i => all[i])], wanted, outputs)
        );

    // The outputs start dirty and lie between guard bytes, so that a write too few or too many shows.
    private static void AssertWrites(byte[][] expected, Action<Memory<byte>[]> write)
    {
        const byte Guard = 0xA5;
        var buffers = expected.Select(bytes => Enumerable.Repeat(Guard, bytes.Length + 2).ToArray()).ToArray();
        write([.. buffers.Select(buffer => buffer.AsMemory(1..^1))]);
        for (var i = 0; i < expected.Length; i++)
            Assert.True(
                buffers[i].AsSpan().SequenceEqual([Guard, .. expected[i], Guard]),
                $"output {i}, {expected[i].Length} B"
            );
    }
}
