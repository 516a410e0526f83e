using ActorStorage.Protocol;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Emulation.Disks;

/// <summary>
/// What every kind of disk has: an index of its pieces, a capacity, and the ways in which it can be made to fail.
/// </summary>
internal abstract class Disk(long capacity) : IDisk
{
    // Sorted, so that nothing depends on the order in which a file system lists a folder. Most simulated disks never need one.
    private SortedDictionary<(long Blob, int Index), SortedDictionary<int, int>>? _lengths;

    public virtual DiskLabel? Label { get; set; }

    public long Bytes { get; private set; }

    /// <summary>A fault: every write is refused.</summary>
    public bool PretendsFull { get; set; }

    /// <summary>A fault: only the first half of the next piece is stored, and the write still seems to succeed.</summary>
    public bool TearsNextWrite { get; set; }

    public IReadOnlyList<DispersalKey> Dispersals =>
        [.. _lengths?.Keys.Select(key => new DispersalKey(key.Blob, key.Index)) ?? []];

    public IEnumerable<PieceKey> PiecesOf(DispersalKey key) =>
        StripesOf(key)?.Keys.Select(stripe => new PieceKey(key.Blob, key.Index, stripe)) ?? [];

    public bool TryWrite(PieceKey key, byte[] piece)
    {
        if (PretendsFull || Bytes - LengthOf(key) + piece.Length > capacity)
            return false;
        if (TearsNextWrite)
            (piece, TearsNextWrite) = (piece[..(piece.Length / 2)], false);
        if (!Store(key, piece))
            return false;
        Index(key, piece.Length);
        return true;
    }

    public byte[]? Read(PieceKey key) => Has(key) ? Load(key) : null;

    public int LengthOf(PieceKey key) => StripesOf(key.Dispersal)?.GetValueOrDefault(key.Stripe) ?? 0;

    public void Delete(PieceKey key)
    {
        if (StripesOf(key.Dispersal) is not { } stripes || !stripes.Remove(key.Stripe, out var length))
            return;
        Erase(key);
        Bytes -= length;
        if (stripes.Count == 0)
            _lengths!.Remove((key.Blob, key.Index));
    }

    public void Drop(DispersalKey key) => PiecesOf(key).ToList().ForEach(Delete);

    /// <summary>A fault: flips one bit of one piece, of these blobs or of any.</summary>
    /// <returns>Whether there was such a piece.</returns>
    public bool Corrupt(IReadOnlyCollection<long>? blobs, SeededRandom random)
    {
        var dispersals = Dispersals.Where(key => blobs?.Contains(key.Blob) ?? true).ToList();
        if (dispersals.Count == 0)
            return false;
        var key = random.Pick(PiecesOf(random.Pick(dispersals)).ToList());
        // A copy: a disk in memory shares its arrays with messages and other disks.
        byte[] piece = [.. Load(key)];
        if (piece.Length > 0)
            piece[random.Below(piece.Length)] ^= (byte)(1 << random.Below(8));
        return Store(key, piece);
    }

    protected void Index(PieceKey key, int length)
    {
        Bytes += length - LengthOf(key);
        var stripes = StripesOf(key.Dispersal) ?? ((_lengths ??= [])[(key.Blob, key.Index)] = []);
        stripes[key.Stripe] = length;
    }

    /// <returns>False when there is no room.</returns>
    protected abstract bool Store(PieceKey key, byte[] piece);

    /// <summary>Empty for a piece that cannot be read, which then fails its checksum.</summary>
    protected abstract byte[] Load(PieceKey key);

    protected abstract void Erase(PieceKey key);

    private bool Has(PieceKey key) => StripesOf(key.Dispersal)?.ContainsKey(key.Stripe) ?? false;

    private SortedDictionary<int, int>? StripesOf(DispersalKey key) => _lengths?.GetValueOrDefault((key.Blob, key.Index));
}
