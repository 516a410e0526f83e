using System.Buffers;
using Microsoft.AspNetCore.Connections;

namespace ActorStorage.Cluster.Primaries;

/// <summary>
/// Large buffers for the HTTP server. With Kestrel's own, a large put costs a system call for every 4 KiB.
/// </summary>
internal sealed class LargeBufferPool : MemoryPool<byte>, IMemoryPoolFactory<byte>
{
    private const int BlockBytes = 64 << 10;

    public override int MaxBufferSize => BlockBytes;

    public MemoryPool<byte> Create(MemoryPoolOptions? options = null) => this;

    public override IMemoryOwner<byte> Rent(int minBufferSize = -1) => Shared.Rent(BlockBytes);

    protected override void Dispose(bool disposing) { }
}
