using ActorStorage.Emulation.Disks;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Settings;

namespace ActorStorage.Emulation.Runs;

/// <summary>
/// The nodes' disks for one run: in memory, or for a large input in a folder that goes when the run ends.
/// </summary>
internal sealed class RunDisks(ProtocolSettings settings, RunInput input, string stateFolder) : IDisposable
{
    private const long MostBytesInMemory = 512 << 20;

    private readonly string? _folder =
        (double)input.Bytes * settings.Dispersals / settings.Needed > MostBytesInMemory
            ? Path.Combine(stateFolder, "scratch", Path.GetRandomFileName())
            : null;

    public Disk NewDisk(NodeId node) =>
        _folder is null
            ? new MemoryDisk(settings.ProfileOf(node).Capacity)
            : new ScratchDisk(Path.Combine(_folder, node.ToString()), settings.ProfileOf(node).Capacity);

    public void Dispose()
    {
        if (Directory.Exists(_folder))
            Directory.Delete(_folder, recursive: true);
    }
}
