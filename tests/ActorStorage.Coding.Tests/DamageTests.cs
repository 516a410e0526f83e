using System.Buffers.Binary;
using ActorStorage.Coding.Format;
using static ActorStorage.Coding.DispersalFaultKind;
using static ActorStorage.Coding.Tests.Dispersed;

namespace ActorStorage.Coding.Tests;

public class DamageTests
{
    // Five stripes of a 3-of-5 code, the last one short.
    private const int Length = (4 * 3 * Block) + 1000;

    private readonly Dispersed _sample = Of(Length);

    private byte[][] Pieces => _sample.Pieces;

    [Fact]
    public void Order_does_not_matter_and_a_duplicate_counts_once()
    {
        AssertFaults(_sample.AssertDecodes(Pieces[4], Pieces[0], Pieces[4], Pieces[3]), (2, Duplicate));
        Assert.Equal(1, Refused(Pieces[4], Pieces[0], Pieces[4]).Shortfall);
    }

    [Fact]
    public void Two_damaged_copies_of_a_dispersal_make_a_whole_one()
    {
        byte[] copy = [.. Pieces[0][..(3 * Frame)]];
        _sample.FlipBit(0, block: 1);

        var report = _sample.AssertDecodes(Pieces[0], copy, Pieces[1], Pieces[2]);

        AssertFaults(report, (0, Corrupt), (1, Duplicate), (1, Truncated));
    }

    [Fact]
    public void One_missing_and_another_corrupt_are_both_named()
    {
        _sample.FlipBit(2, block: 3);

        var report = _sample.AssertDecodes(Pieces[1..]);

        Assert.Equal([0], report.Missing);
        Assert.Equal([new DispersalFault(1, 2, Corrupt, "block 3 is corrupt")], report.Faults);
        _sample.AssertRebuilds(0, Pieces[1..]);
    }

    [Fact]
    public void Every_dispersal_may_have_a_flipped_bit_if_they_lie_in_different_blocks()
    {
        for (var i = 0; i < 5; i++)
            _sample.FlipBit(i, block: i);

        AssertFaults(
            _sample.AssertDecodes(Pieces),
            (0, Corrupt),
            (1, Corrupt),
            (2, Corrupt),
            (3, Corrupt),
            (4, Corrupt)
        );
        Of(Length).AssertRebuilds(3, Pieces);
    }

    [Fact]
    public void The_shortfall_is_that_of_the_worst_stripe_and_every_bad_dispersal_is_named()
    {
        foreach (var (dispersal, block) in new[] { (0, 1), (1, 1), (2, 1), (1, 3), (2, 3), (3, 3), (4, 3) })
            _sample.FlipBit(dispersal, block);

        var failure = Refused(Pieces);

        Assert.Equal((DecodeError.TooFewDispersals, 2), (failure.Error, failure.Shortfall));
        Assert.Equal([0, 1, 2, 3, 4], failure.Faults.Select(fault => fault.Input));
    }

    [Theory]
    [InlineData(0, NotADispersal)]
    [InlineData(30, Truncated)]
    [InlineData(Header.Size, Truncated)]
    [InlineData(Header.Size + Frame, Truncated)]
    [InlineData(Header.Size + Frame + Block, Truncated)]
    public void A_truncated_dispersal_is_named(int kept, DispersalFaultKind kind)
    {
        Pieces[1] = Pieces[1][..kept];

        AssertFaults(_sample.AssertDecodes(Pieces), (1, kind));
        Assert.Equal(1, Refused(Pieces[..3]).Shortfall);
    }

    [Fact]
    public void Damage_outside_the_blocks_costs_no_data()
    {
        Array.Clear(Pieces[0], 0, Header.Size);

        var report = _sample.AssertDecodes(Pieces[0], Pieces[1][..^1], [.. Pieces[2], 0]);

        AssertFaults(report, (0, Corrupt), (1, Truncated), (2, Corrupt));
    }

    [Fact]
    public void A_sound_block_in_the_wrong_place_dispersal_or_file_counts_as_corrupt()
    {
        Array.Copy(Pieces[0], Header.Size, Pieces[0], Header.Size + Frame, Frame);
        Array.Copy(Pieces[4], Header.Size, Pieces[1], Header.Size, Frame);
        Array.Copy(Of(Length, seed: 2).Pieces[2], Header.Size, Pieces[2], Header.Size, Frame);

        AssertFaults(_sample.AssertDecodes(Pieces), (0, Corrupt), (1, Corrupt), (2, Corrupt));
    }

    [Fact]
    public void A_wrong_block_with_a_right_checksum_is_caught_by_the_digest()
    {
        _sample.FlipBit(0, block: 0);
        var checksum = Header
            .Parse(Pieces[0].AsSpan(..Header.Size))
            .BlockChecksum(Pieces[0].AsSpan(Header.Size, Block), 0);
        BinaryPrimitives.WriteUInt64LittleEndian(Pieces[0].AsSpan(Header.Size + Block), checksum);

        Assert.Equal(DecodeError.WrongDigest, Refused(Pieces).Error);
    }

    [Fact]
    public void Dispersals_of_another_file_version_or_encoding_are_named_and_never_counted()
    {
        var edited = Of([.. _sample.File[..^1], (byte)~_sample.File[^1]], 5, 3);
        byte[][] strays = [Of(50, 2, 1, seed: 2).Pieces[0], edited.Pieces[1], Of(_sample.File, 6, 3).Pieces[1]];

        AssertFaults(
            _sample.AssertDecodes([.. strays, .. Pieces[2..]]),
            (0, OtherFile),
            (1, OtherFile),
            (2, OtherFile)
        );
        Assert.Equal(1, Refused([.. strays, .. Pieces[3..]]).Shortfall);
    }

    [Fact]
    public void Between_two_files_that_could_both_be_decoded_no_guess_is_made() =>
        Assert.Equal(DecodeError.SeveralFiles, Refused([.. Pieces, .. Of(Length, seed: 2).Pieces[..3]]).Error);

    [Fact]
    public void A_later_format_version_is_named_as_such()
    {
        Pieces[0][8] = Pieces[0][^(Header.Size - 8)] = 2;

        AssertFaults(_sample.AssertDecodes(Pieces), (0, UnknownVersion));
    }

    [Fact]
    public void A_bad_sector_costs_only_its_block()
    {
        Stream[] streams = [.. Pieces[..4].Select((piece, i) => new BadSector(piece, Header.Size + (i * Frame) + 9))];

        AssertFaults(
            _sample.AssertDecodes(streams),
            (0, Unreadable),
            (1, Unreadable),
            (2, Unreadable),
            (3, Unreadable)
        );
    }

    private sealed class BadSector(byte[] bytes, int at) : MemoryStream(bytes)
    {
        public override int Read(Span<byte> buffer) =>
            Position <= at && at < Position + buffer.Length
                ? throw new IOException("Input/output error")
                : base.Read(buffer);
    }
}
