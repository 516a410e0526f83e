using System.Security.Cryptography;
using static ActorStorage.Coding.Tests.Dispersed;

namespace ActorStorage.Coding.Tests;

public class RoundTripTests
{
    [Fact]
    public void Empty_and_tiny_files_and_lengths_around_vectors_blocks_and_stripes_come_back_from_parity()
    {
        int[] edges = [3 * 128, Block, 3 * Block, (3 * Block) + (3 * 64), 6 * Block];
        foreach (var length in Enumerable.Range(0, 200).Concat(edges.SelectMany(edge => Enumerable.Range(edge - 3, 7))))
        {
            var sample = Of(length);
            AssertFaults(sample.AssertDecodes(sample.Pieces[2..]));
            sample.AssertRebuilds(1, sample.Pieces[2..]);
            sample.AssertRebuilds(4, sample.Pieces[..3]);
        }
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(4, 4)]
    [InlineData(4, 1)]
    [InlineData(30, 10)]
    [InlineData(256, 1)]
    [InlineData(256, 128)]
    [InlineData(256, 256)]
    public void The_last_needed_dispersals_give_the_file_and_one_fewer_do_not(int dispersals, int needed)
    {
        foreach (var length in new[] { 0, needed - 1, 20_001 })
        {
            var sample = Of(length, dispersals, needed);
            var report = sample.AssertDecodes(sample.Pieces[^needed..]);

            var digest = Convert.ToHexStringLower(SHA256.HashData(sample.File));
            Assert.Equal(new DispersedFile(dispersals, needed, length, digest), report.File);
            Assert.Equal(Enumerable.Range(0, dispersals - needed), report.Missing);
            sample.AssertRebuilds(0, sample.Pieces[^needed..]);
            sample.AssertRebuilds(dispersals - 1, sample.Pieces[..needed]);
            var error = Refused(sample.Pieces[^(needed - 1)..]).Error;
            Assert.Equal(needed == 1 ? DecodeError.NoDispersals : DecodeError.TooFewDispersals, error);
        }
    }

    [Fact]
    public void Nine_of_18_survives_the_losses_that_make_a_vandermonde_code_singular()
    {
        int[] lost = [0, 1, 2, 5, 7, 9, 10, 14, 16];
        var sample = Of((9 * Block) + 100, 18, 9);
        byte[][] left = [.. sample.Pieces.Where((_, index) => !lost.Contains(index))];

        Assert.Equal(lost, sample.AssertDecodes(left).Missing);
        Array.ForEach(lost, index => sample.AssertRebuilds(index, left));
    }

    [Fact]
    public void Streams_that_cannot_seek_and_give_a_few_bytes_at_a_time_will_do()
    {
        var sample = Of(100_000);
        MemoryStream[] outputs = [new(), new(), new(), new(), new()];

        DispersalStreams.Encode(new Trickle(sample.File), outputs, 3);

        Assert.Equal(sample.Pieces, outputs.Select(output => output.ToArray()));
        sample.AssertDecodes([.. sample.Pieces[2..].Select(piece => new Trickle(piece))]);
    }

    [Theory]
    [InlineData(999)]
    [InlineData(1000)]
    [InlineData(1001)]
    public void A_file_that_changes_while_it_is_encoded_is_refused(int newLength)
    {
        var file = new MemoryStream();
        file.Write(SampleBytes.Of(1000));
        file.Position = 0;
        var output = new OnWrite(() =>
        {
            file.SetLength(newLength);
            file.GetBuffer()[0] = (byte)(SampleBytes.Of(1)[0] + (newLength == 1000 ? 1 : 0));
        });

        var failure = Assert.Throws<IOException>(() => DispersalStreams.Encode(file, [output], 1));

        Assert.Contains("changed", failure.Message);
    }

    [Fact]
    public void Encoding_and_decoding_can_be_cancelled()
    {
        var sample = Of(100);
        var cancelled = new CancellationToken(canceled: true);

        Assert.Throws<OperationCanceledException>(() =>
            DispersalStreams.Encode(new MemoryStream(sample.File), [Stream.Null], 1, cancelled)
        );
        Assert.Throws<OperationCanceledException>(() =>
            DispersalStreams.Decode(Open(sample.Pieces), Stream.Null, cancelled)
        );
    }

    [Theory]
    [InlineData(-1)]
    [InlineData(5)]
    public void A_dispersal_that_the_file_does_not_have_cannot_be_rebuilt(int wanted)
    {
        var failure = Assert.Throws<DecodeException>(() =>
            DispersalStreams.Rebuild(Open(Of(9).Pieces), wanted, Stream.Null)
        );

        Assert.Equal(DecodeError.NoSuchDispersal, failure.Error);
    }

    private sealed class Trickle(byte[] bytes) : MemoryStream(bytes)
    {
        public override bool CanSeek => false;

        public override long Position
        {
            get => throw new NotSupportedException();
            set => throw new NotSupportedException();
        }

        public override int Read(Span<byte> buffer) => base.Read(buffer[..Math.Min(buffer.Length, 61)]);
    }

    private sealed class OnWrite(Action action) : MemoryStream
    {
        public override void Write(ReadOnlySpan<byte> buffer) => action();
    }
}
