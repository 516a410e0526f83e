using ActorStorage.Coding.Format;

namespace ActorStorage.Coding.Tests;

/// <summary>A sample file with its dispersals, which a test may damage.</summary>
internal sealed record Dispersed(byte[] File, byte[][] Pieces)
{
    public const int Block = Stripe.FullBlockSize;
    public const int Frame = Block + sizeof(ulong);

    public static Dispersed Of(int length, int dispersals = 5, int needed = 3, int seed = 1) =>
        Of(SampleBytes.Of(length, seed), dispersals, needed);

    public static Dispersed Of(byte[] file, int dispersals, int needed)
    {
        var outputs = Enumerable.Range(0, dispersals).Select(_ => new MemoryStream()).ToArray();
        DispersalStreams.Encode(new MemoryStream(file), outputs, needed);
        return new Dispersed(file, [.. outputs.Select(output => output.ToArray())]);
    }

    public static Stream[] Open(IEnumerable<byte[]> pieces) => [.. pieces.Select(piece => new MemoryStream(piece))];

    public static DecodeException Refused(params byte[][] pieces) =>
        Assert.Throws<DecodeException>(() => DispersalStreams.Decode(Open(pieces), Stream.Null));

    public static void AssertFaults(DecodeReport report, params (int Input, DispersalFaultKind Kind)[] expected) =>
        Assert.Equal(expected, report.Faults.Select(fault => (fault.Input, fault.Kind)));

    public void FlipBit(int dispersal, int block) => Pieces[dispersal][Header.Size + (block * Frame) + 5] ^= 0x10;

    public DecodeReport AssertDecodes(params byte[][] pieces) => AssertDecodes(Open(pieces));

    public DecodeReport AssertDecodes(Stream[] streams)
    {
        var output = new MemoryStream();
        var report = DispersalStreams.Decode(streams, output);
        Assert.True(
            output.ToArray().AsSpan().SequenceEqual(File),
            $"a file of {File.Length} bytes came back different"
        );
        return report;
    }

    public void AssertRebuilds(int wanted, params byte[][] pieces)
    {
        var output = new MemoryStream();
        DispersalStreams.Rebuild(Open(pieces), wanted, output);
        Assert.True(
            output.ToArray().AsSpan().SequenceEqual(Pieces[wanted]),
            $"dispersal {wanted} of {File.Length} bytes"
        );
    }
}
