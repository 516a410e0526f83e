using System.IO.Hashing;
using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Cluster.Disks;

internal enum BlobCondition
{
    Whole,
    TooFewPieces,

    /// <summary>Pieces that pass their own checksums are not of the same bytes.</summary>
    Inconsistent,
}

/// <summary>A disk that has some pieces of one of a blob's dispersals.</summary>
internal readonly record struct DispersalCopy(int Index, DiskReader Disk);

/// <summary>Puts a blob together straight from the disks, with no cluster.</summary>
internal sealed class BlobReader(ProtocolSettings code, long blob, long length, string checksum)
{
    /// <summary>The dispersals that the disks hold, by blob id.</summary>
    public static Dictionary<long, List<DispersalCopy>> CopiesOn(IEnumerable<DiskReader> disks)
    {
        var copies = new Dictionary<long, List<DispersalCopy>>();
        foreach (var disk in disks)
        {
            foreach (var key in disk.Keys.Select(key => key.Dispersal).Distinct())
            {
                copies.TryAdd(key.Blob, []);
                copies[key.Blob].Add(new DispersalCopy(key.Index, disk));
            }
        }
        return copies;
    }

    /// <summary>
    /// Decodes the blob into the target. Unless the result is <see cref="BlobCondition.Whole"/>, the caller must
    /// discard what was written.
    /// </summary>
    /// <param name="compareAll">Also check that the pieces that were not needed agree with the others.</param>
    public BlobCondition CopyTo(Stream target, IEnumerable<DispersalCopy> copies, bool compareAll = false)
    {
        var hash = new XxHash128();
        var inOrder = copies.Where(copy => copy.Index < code.Dispersals).OrderBy(copy => copy.Index).ToList();
        for (var number = 0; number < code.Stripes(length); number++)
        {
            var stripe = new FetchedStripe(code, blob, number, code.StripeLength(length, number));
            foreach (var (index, disk) in inOrder.TakeWhile(_ => compareAll || stripe.Count < code.Needed))
            {
                if (disk.ReadSound(stripe.KeyOf(index)) is not { } piece)
                    continue;
                var isKnown = stripe.Count >= code.Needed || stripe.Has(index);
                var agrees = isKnown ? stripe.Piece(index).AsSpan().SequenceEqual(piece) : stripe.TryAdd(index, piece);
                if (!agrees && compareAll)
                    return BlobCondition.Inconsistent;
            }
            if (stripe.Count < code.Needed)
                return BlobCondition.TooFewPieces;
            foreach (var bytes in stripe.Bytes())
            {
                hash.Append(bytes.Span);
                target.Write(bytes.Span);
            }
        }
        return Convert.ToHexStringLower(hash.GetCurrentHash()) == checksum
            ? BlobCondition.Whole
            : BlobCondition.Inconsistent;
    }
}
