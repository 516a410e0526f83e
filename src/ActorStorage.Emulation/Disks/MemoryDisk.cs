using ActorStorage.Protocol;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Emulation.Disks;

internal class MemoryDisk(long capacity) : Disk(capacity)
{
    private Dictionary<PieceKey, byte[]>? _pieces;
    private Dictionary<DispersalKey, BlobDescription>? _descriptions;

    protected override bool Store(PieceKey key, byte[] piece)
    {
        (_pieces ??= [])[key] = piece;
        return true;
    }

    protected override byte[] Load(PieceKey key) => Assertion.NotNull(_pieces)[key];

    protected override void Erase(PieceKey key) => Assertion.NotNull(_pieces).Remove(key);

    protected override bool StoreDescription(DispersalKey key, BlobDescription description)
    {
        (_descriptions ??= [])[key] = description;
        return true;
    }

    protected override BlobDescription LoadDescription(DispersalKey key) => Assertion.NotNull(_descriptions)[key];

    protected override void EraseDescription(DispersalKey key) => Assertion.NotNull(_descriptions).Remove(key);

    protected override void EraseAll()
    {
        foreach (var key in Dispersals.SelectMany(PiecesOf))
            Erase(key);
        _descriptions = null;
    }
}
