using System.Buffers.Binary;
using System.IO.Hashing;
using ActorStorage.Coding.Format;

namespace ActorStorage.Coding.Tests;

/// <summary>
/// Whatever happens to dispersals, decoding gives the exact bytes or a named error, in bounded memory.
/// </summary>
public class MutationTests
{
    private const int Seeds = 3000;

    // The widest stripe, 256 blocks, is the most that any header can ask for.
    private const long MostBytesAllocated = (Ida.MaxDispersals * Dispersed.Block) + (2 << 20);

    private static readonly long[] ExtremeValues = [0, 1, 2, 255, 256, 257, -1, int.MaxValue, 1L << 32, long.MaxValue];

    private static readonly Dispersed[] Samples =
    [
        Dispersed.Of(0),
        Dispersed.Of(2),
        Dispersed.Of(300, 1, 1),
        Dispersed.Of(301, 3, 1),
        Dispersed.Of(700, 4, 4),
        Dispersed.Of(1000),
        Dispersed.Of(2000, 14, 10),
        Dispersed.Of((4 * Dispersed.Block) + 7, 4, 2),
    ];

    [Fact(Timeout = 120_000)]
    public async Task Mutated_dispersals_give_the_exact_bytes_or_a_named_error()
    {
        var decoded = await Task.Run(() => Enumerable.Range(0, Seeds).Count(Survives));

        Assert.InRange(decoded, Seeds / 4, Seeds * 3 / 4);
    }

    [Fact]
    public void Every_single_flipped_bit_is_noticed()
    {
        var sample = Dispersed.Of(20, 3, 2);
        for (var bit = 0; bit < sample.Pieces[0].Length * 8; bit++)
        {
            byte[] damaged = [.. sample.Pieces[0]];
            damaged[bit / 8] ^= (byte)(1 << (bit % 8));

            Dispersed.AssertFaults(
                sample.AssertDecodes([damaged, .. sample.Pieces[1..]]),
                (0, DispersalFaultKind.Corrupt)
            );
        }
    }

    [Theory]
    [InlineData(1L << 40)]
    [InlineData(long.MaxValue)]
    public void A_header_that_claims_a_vast_file_is_believed_only_as_far_as_there_are_bytes(long length)
    {
        var file = new DispersedFile(256, 256, length, new string('0', 64));
        var before = GC.GetAllocatedBytesForCurrentThread();

        var failure = Dispersed.Refused(new Header(file, 0).Bytes.ToArray());

        Assert.Equal(256, failure.Shortfall);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, MostBytesAllocated);
    }

    private static bool Survives(int seed)
    {
        var random = new Random(seed);
        var sample = Samples[seed % Samples.Length];
        var pieces = sample.Pieces.Select(piece => piece.ToArray()).ToArray();
        var touched = new HashSet<int>();
        for (var left = random.Next(1, 2 * pieces.Length); left > 0; left--)
        {
            var victim = random.Next(pieces.Length);
            touched.Add(victim);
            pieces[victim] = Mutate(pieces[victim], sample.Pieces[random.Next(pieces.Length)], random);
        }

        var before = GC.GetAllocatedBytesForCurrentThread();
        var failure = Record.Exception(() => sample.AssertDecodes(pieces));
        var allocated = GC.GetAllocatedBytesForCurrentThread() - before;

        Assert.True(failure is null or DecodeException, $"seed {seed}: {failure}");
        Assert.True(allocated <= MostBytesAllocated, $"seed {seed} allocated {allocated} bytes");
        var enoughUntouched =
            pieces.Length - touched.Count >= Header.Parse(sample.Pieces[0].AsSpan(..Header.Size)).File.Needed;
        if (enoughUntouched && failure is DecodeException { Error: not DecodeError.SeveralFiles })
            Assert.Fail($"seed {seed} left enough dispersals untouched: {failure.Message}");
        return failure is null;
    }

    private static byte[] Mutate(byte[] piece, byte[] sibling, Random random)
    {
        if (piece.Length < Header.Size)
            return piece;
        var at = random.Next(2) == 0 ? random.Next(Header.Size) : random.Next(piece.Length);
        var end = Math.Min(piece.Length, at + random.Next(1, 200));
        return random.Next(8) switch
        {
            0 => [.. piece[..at], (byte)(piece[at] ^ (1 << random.Next(8))), .. piece[(at + 1)..]],
            1 => piece[..at],
            2 => [.. piece[..at], .. piece[end..]],
            3 => [.. piece[..at], .. SampleBytes.Of(end - at, at), .. piece[at..]],
            4 => [.. piece[..at], .. new byte[end - at], .. piece[end..]],
            5 => [.. piece[..at], .. sibling.Skip(at)],
            _ => WithExtremeField(piece, random),
        };
    }

    // The header's checksum is made right again, for otherwise no odd value would get past it.
    private static byte[] WithExtremeField(byte[] piece, Random random)
    {
        var value = ExtremeValues[random.Next(ExtremeValues.Length)];
        var field = random.Next(5);
        if (field < 4)
            BinaryPrimitives.WriteUInt16LittleEndian(piece.AsSpan(8 + (2 * field)), (ushort)value);
        else
            BinaryPrimitives.WriteInt64LittleEndian(piece.AsSpan(16), value);
        BinaryPrimitives.WriteUInt64LittleEndian(piece.AsSpan(56), XxHash3.HashToUInt64(piece.AsSpan(..56)));
        return piece;
    }
}
