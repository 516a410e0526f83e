using ActorStorage.Protocol;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Emulation.Disks;

/// <summary>All that a disk held at one moment.</summary>
internal sealed record DiskImage(
    DiskLabel? Label,
    IReadOnlyList<(PieceKey Key, byte[] Piece)> Pieces,
    IReadOnlyList<(DispersalKey Key, BlobDescription Description)> Descriptions
)
{
    public static DiskImage Blank { get; } = new(null, [], []);
}

/// <summary>
/// What every kind of disk has: an index of its pieces, a capacity, and the ways in which it can be made to fail.
/// </summary>
internal abstract class Disk(long capacity) : IDisk
{
    // Most simulated disks never hold a piece, and never need these.
    private Dictionary<PieceKey, int>? _lengths;
    private Dictionary<DispersalKey, DispersalEntry>? _dispersals;

    public DiskOwner Owner { get; set; }

    public virtual DiskLabel? Label { get; set; }

    public long Bytes { get; private set; }

    public bool IsEmpty => _dispersals is not { Count: > 0 };

    /// <summary>A fault: every piece is refused.</summary>
    public bool PretendsFull { get; set; }

    /// <summary>
    /// A fault: only the first half of the next piece is stored, and the write still seems to succeed.
    /// </summary>
    public bool TearsNextWrite { get; set; }

    // Sorted, so that nothing depends on the order in which a file system lists a folder.
    public IReadOnlyList<DispersalKey> Dispersals =>
        [.. _dispersals?.Keys.OrderBy(key => (key.Blob, key.Index)) ?? Enumerable.Empty<DispersalKey>()];

    public IEnumerable<PieceKey> PiecesOf(DispersalKey key) =>
        Enumerable
            .Range(0, EntryOf(key).StripeLimit)
            .Select(stripe => new PieceKey(key.Blob, key.Index, stripe))
            .Where(Has);

    public virtual string? WhyUnusable(DiskOwner user) => Owner.WhyUnusableBy(user);

    public bool TryWrite(PieceKey key, byte[] piece)
    {
        if (PretendsFull || Bytes - LengthOf(key) + piece.Length > capacity)
            return false;
        if (TearsNextWrite)
        {
            piece = piece[..(piece.Length / 2)];
            TearsNextWrite = false;
        }
        return StoreAndIndex(key, piece);
    }

    public byte[]? Read(PieceKey key) => Has(key) ? Load(key) : null;

    public int LengthOf(PieceKey key) => _lengths?.GetValueOrDefault(key) ?? 0;

    public bool TryDescribe(DispersalKey key, BlobDescription description)
    {
        if (!StoreDescription(key, description))
            return false;
        IndexDescription(key, description.Version);
        return true;
    }

    public long? DescribedVersion(DispersalKey key, bool verify) =>
        verify && EntryOf(key).Version is not null ? LoadDescription(key)?.Version : EntryOf(key).Version;

    public void Delete(PieceKey key)
    {
        if (!Has(key))
            return;
        Erase(key);
        Bytes -= LengthOf(key);
        Assertion.NotNull(_lengths).Remove(key);
        Update(key.Dispersal, EntryOf(key.Dispersal) with { Pieces = EntryOf(key.Dispersal).Pieces - 1 });
    }

    public void Drop(DispersalKey key)
    {
        foreach (var piece in PiecesOf(key))
            Delete(piece);
        if (EntryOf(key).Version is null)
            return;
        EraseDescription(key);
        Update(key, default);
    }

    public void Clear()
    {
        EraseAll();
        _lengths = null;
        _dispersals = null;
        Bytes = 0;
    }

    /// <summary>A fault: flips one bit of one piece, of these blobs or of any.</summary>
    /// <returns>Whether there was such a piece.</returns>
    public bool Corrupt(IReadOnlyCollection<long>? blobs, SeededRandom random)
    {
        var dispersals = Dispersals
            .Where(key => EntryOf(key).Pieces > 0 && (blobs?.Contains(key.Blob) ?? true))
            .ToList();
        if (dispersals.Count == 0)
            return false;
        var key = random.Pick(PiecesOf(random.Pick(dispersals)).ToList());
        // A copy: a disk in memory shares its arrays with messages and other disks.
        byte[] piece = [.. Load(key)];
        if (piece.Length > 0)
            piece[random.Below(piece.Length)] ^= (byte)(1 << random.Below(8));
        return Store(key, piece);
    }

    public DiskImage TakeImage() =>
        new(
            Label,
            [.. Dispersals.SelectMany(PiecesOf).Select(key => (key, Load(key)))],
            [
                .. Dispersals
                    .Where(key => DescribedVersion(key, verify: true) is not null)
                    .Select(key => (key, Assertion.NotNull(LoadDescription(key)))),
            ]
        );

    /// <summary>A fault: replaces all that the disk holds. Its node must be started anew.</summary>
    public virtual void Overwrite(DiskImage image)
    {
        Clear();
        Label = image.Label;
        foreach (var (key, piece) in image.Pieces)
            StoreAndIndex(key, piece);
        foreach (var (key, description) in image.Descriptions)
            TryDescribe(key, description);
    }

    protected void Index(PieceKey key, int length)
    {
        var entry = EntryOf(key.Dispersal);
        Update(
            key.Dispersal,
            entry with
            {
                Pieces = entry.Pieces + (Has(key) ? 0 : 1),
                StripeLimit = Math.Max(entry.StripeLimit, key.Stripe + 1),
            }
        );
        Bytes += length - LengthOf(key);
        (_lengths ??= [])[key] = length;
    }

    protected void IndexDescription(DispersalKey key, long version) =>
        Update(key, EntryOf(key) with { Version = version });

    protected bool Has(PieceKey key) => _lengths?.ContainsKey(key) ?? false;

    /// <returns>False when there is no room.</returns>
    protected abstract bool Store(PieceKey key, byte[] piece);

    /// <summary>Empty for a piece that cannot be read, which then fails its checksum.</summary>
    protected abstract byte[] Load(PieceKey key);

    /// <summary>Called while the piece is still in the index.</summary>
    protected abstract void Erase(PieceKey key);

    /// <returns>False when there is no room.</returns>
    protected abstract bool StoreDescription(DispersalKey key, BlobDescription description);

    /// <summary>Null for one that is damaged.</summary>
    protected abstract BlobDescription? LoadDescription(DispersalKey key);

    protected abstract void EraseDescription(DispersalKey key);

    /// <summary>Erases every piece and description, while they are still in the index.</summary>
    protected abstract void EraseAll();

    private bool StoreAndIndex(PieceKey key, byte[] piece)
    {
        if (!Store(key, piece))
            return false;
        Index(key, piece.Length);
        return true;
    }

    private DispersalEntry EntryOf(DispersalKey key) => _dispersals?.GetValueOrDefault(key) ?? default;

    private void Update(DispersalKey key, DispersalEntry entry)
    {
        if (entry is { Pieces: 0, Version: null })
            _dispersals?.Remove(key);
        else
            (_dispersals ??= [])[key] = entry;
    }

    /// <param name="StripeLimit">No stripe from this one on has a piece here.</param>
    /// <param name="Version">Of its description, if it has one.</param>
    private readonly record struct DispersalEntry(int Pieces, int StripeLimit, long? Version);
}
