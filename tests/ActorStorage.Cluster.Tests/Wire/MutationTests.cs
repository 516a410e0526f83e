using ActorStorage.Cluster.Wire;

namespace ActorStorage.Cluster.Tests.Wire;

public class MutationTests
{
    private const int Rounds = 400;

    // MessagePack's headers for the longest array, bytes and text.
    private static readonly byte[] LongLengthHeaders = [0xdd, 0xc6, 0xdb];

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void A_damaged_frame_never_becomes_an_envelope(int seed)
    {
        var random = new Random(seed);
        foreach (var frame in Frames())
        {
            for (var round = 0; round < Rounds / 4; round++)
            {
                var damaged = Mutate(frame, random);
                if (!damaged.SequenceEqual(frame))
                    Assert.Throws<WireException>(() => FrameCodec.Read(damaged));
            }
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Nonsense_under_a_good_checksum_is_read_or_refused_in_little_memory(int seed)
    {
        var random = new Random(seed);
        var read = 0;
        var refused = 0;
        foreach (var frame in Frames())
        {
            for (var round = 0; round < Rounds; round++)
            {
                var nonsense = FrameCodec.Seal([
                    .. Mutate(frame[..^FrameCodec.ChecksumBytes], random),
                    .. new byte[FrameCodec.ChecksumBytes],
                ]);
                var before = GC.GetAllocatedBytesForCurrentThread();
                try
                {
                    if (FrameCodec.Read(nonsense) is Chunk chunk && new IncomingChannel().Receive(chunk) is not null)
                        read++;
                }
                catch (WireException)
                {
                    refused++;
                }
                Assert.True(GC.GetAllocatedBytesForCurrentThread() - before < 1 << 20, Convert.ToHexString(nonsense));
            }
        }
        Assert.True(read > Rounds && refused > Rounds, $"{read} were read and {refused} refused");
    }

    private static IEnumerable<byte[]> Frames() =>
        SampleEnvelopes
            .All.Select(envelope => new Chunk(
                1,
                IsFirst: true,
                IsLast: true,
                WantsAck: false,
                SampleEnvelopes.BytesOf(envelope)
            ))
            .Concat(SampleEnvelopes.Frames)
            .Select(FrameCodec.Write);

    private static byte[] Mutate(byte[] bytes, Random random)
    {
        var at = random.Next(bytes.Length);
        byte[] mutated = random.Next(6) switch
        {
            0 => bytes[..at],
            1 => [.. bytes[..at], .. bytes[(at + 1)..]],
            2 => [.. bytes[..at], (byte)random.Next(256), .. bytes[at..]],
            3 =>
            [
                .. bytes[..at],
                LongLengthHeaders[random.Next(LongLengthHeaders.Length)],
                (byte)random.Next(256),
                0xff,
                0xff,
                0xff,
                .. bytes[(at + 1)..],
            ],
            4 => [.. bytes[..at], (byte)random.Next(256), .. bytes[(at + 1)..]],
            _ => [.. bytes[..at], (byte)(bytes[at] ^ (1 << random.Next(8))), .. bytes[(at + 1)..]],
        };
        return mutated.Length > 0 && random.Next(4) == 0 ? Mutate(mutated, random) : mutated;
    }
}
