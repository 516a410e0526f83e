using ActorStorage.Emulation.Disks;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Cluster.Disks;

/// <summary>
/// Stands in for a folder that must not be touched, or cannot be opened. A node that finds it stays out of service.
/// </summary>
internal sealed class UnusableDisk(string reason) : MemoryDisk(capacity: 0)
{
    public override string WhyUnusable(DiskOwner user) => reason;
}
