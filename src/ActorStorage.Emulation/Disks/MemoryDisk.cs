using ActorStorage.Protocol.Storage;

namespace ActorStorage.Emulation.Disks;

internal class MemoryDisk(long capacity) : Disk(capacity)
{
    private Dictionary<PieceKey, byte[]>? _pieces;

    protected override bool Store(PieceKey key, byte[] piece)
    {
        (_pieces ??= [])[key] = piece;
        return true;
    }

    protected override byte[] Load(PieceKey key) => _pieces![key];

    protected override void Erase(PieceKey key) => _pieces!.Remove(key);
}
