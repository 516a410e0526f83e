using ActorStorage.Emulation.Clients;
using ActorStorage.Emulation.Disks;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Hosting;

namespace ActorStorage.Emulation.VirtualTime;

internal enum Engine
{
    /// <summary>Every machine is an Akka actor.</summary>
    Actors,

    /// <summary>The same machines without mailboxes. The trace is the same, and comes sooner.</summary>
    Direct,
}

/// <summary>Lets a test stand between a machine and the world, to watch it or to put a bug into it.</summary>
internal delegate IMachine MachineWrapper(NodeId id, IMachineContext context, Func<IMachineContext, IMachine> create);

internal sealed record SimulationOptions(Engine Engine = Engine.Actors)
{
    /// <summary>By default the disks are in memory.</summary>
    public Func<NodeId, Disk>? NewDisk { get; init; }

    /// <summary>Lets a checker stand between the clients and the cluster.</summary>
    public Func<IFileStore, IFileStore>? WatchFiles { get; init; }

    public MachineWrapper? Wrap { get; init; }

    /// <summary>Called with each moment before the clock moves to it.</summary>
    public Action<Duration>? Pace { get; init; }
}
