using ActorStorage.Emulation.Clients;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Nodes;
using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.Supernodes;

namespace ActorStorage.Emulation.Commands;

/// <summary>What the command language needs of a cluster, whether it is simulated or made of processes.</summary>
internal interface IClusterControl
{
    ProtocolSettings Settings { get; }

    Duration Now { get; }

    IFileStore Files { get; }

    /// <summary>Reads the supernode while nothing changes it. The result must not refer back to it.</summary>
    Task<T> InspectAsync<T>(Func<Supernode, T> look);

    /// <summary>Completes once the supernode has handled the message.</summary>
    /// <exception cref="Input.JobFailedException">The supernode stands still.</exception>
    Task TellSupernodeAsync(Message message);

    /// <summary>The statistics of the nodes that answer. Each first checks whether its disk has changed.</summary>
    Task<IReadOnlyList<NodeStats>> NodeStatsAsync();

    Task RecordAsync(CommandGiven command);

    Task InjectAsync(Fault fault);

    /// <summary>On the cluster's clock.</summary>
    Task DelayAsync(Duration time);
}
