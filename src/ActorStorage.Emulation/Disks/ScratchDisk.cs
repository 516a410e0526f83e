using ActorStorage.Emulation.Input;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Emulation.Disks;

/// <summary>
/// A simulated disk that keeps its pieces in a folder, to spare memory. Its index and descriptions stay in memory,
/// so nothing on it can be read after the process has ended.
/// </summary>
internal sealed class ScratchDisk(string folder, long capacity) : MemoryDisk(capacity)
{
    private readonly string _folder = Directory.CreateDirectory(folder).FullName;

    // A failure of the real file system is no part of the scenario, so it ends the run instead of being simulated.
    protected override bool Store(PieceKey key, byte[] piece)
    {
        try
        {
            // Deleted first, because ext4 flushes a truncated file when it is closed, which is slow.
            Erase(key);
            using var file = File.OpenHandle(PathOf(key), FileMode.CreateNew, FileAccess.Write);
            RandomAccess.Write(file, piece, 0);
            return true;
        }
        catch (IOException failure)
        {
            throw new JobFailedException($"cannot keep the nodes' disks in {_folder}: {failure.Message}", failure);
        }
    }

    protected override byte[] Load(PieceKey key) => File.ReadAllBytes(PathOf(key));

    protected override void Erase(PieceKey key) => File.Delete(PathOf(key));

    private string PathOf(PieceKey key) => Path.Combine(_folder, $"{key.Blob:x}-{key.Index:x}-{key.Stripe:x}");
}
