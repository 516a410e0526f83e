using ActorStorage.Emulation.Clients;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Nodes;
using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.State;

namespace ActorStorage.Emulation.Commands;

/// <summary>What the command language needs of a cluster, whether it is simulated or made of processes.</summary>
internal interface IClusterControl
{
    ProtocolSettings Settings { get; }

    Duration Now { get; }

    IFileStore Files { get; }

    /// <summary>Runs a look at the supernode's state while nothing changes it. The result must not refer back to it.</summary>
    Task<T> InspectAsync<T>(Func<ClusterState, T> look);

    /// <summary>Of the nodes that answer.</summary>
    Task<IReadOnlyList<NodeVitals>> VitalsAsync();

    Task RecordAsync(CommandGiven command);

    Task InjectAsync(Fault fault);

    /// <summary>On the cluster's clock.</summary>
    Task DelayAsync(Duration time);
}
