using ActorStorage.Emulation.Actors;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Nodes;

namespace ActorStorage.Cluster.Wire;

/// <summary>What one process says to another. An envelope may have any size, and may be lost.</summary>
internal abstract record WireEnvelope;

/// <summary>A message of the storage protocol, on its way to a machine in another process.</summary>
internal sealed record ProtocolEnvelope(Delivery Delivery) : WireEnvelope;

/// <summary>All that the primary has decided about the processes. The highest version holds.</summary>
/// <param name="NetworkFaults">The commands given since the last <c>heal</c>.</param>
internal sealed record ClusterView(long Version, ProcessAssignment[] Processes, string[] NetworkFaults, NodeId[] Paused)
    : WireEnvelope
{
    public static ClusterView None { get; } = new(0, [], [], []);
}

/// <summary>The nodes that a process hosts, and where it can be reached.</summary>
/// <param name="Address">Empty until the primary has heard from the process.</param>
internal sealed record ProcessAssignment(string Name, string Address, NodeId[] Nodes);

/// <summary>Asks a process to do something to its nodes, and for a <see cref="ProcessResponse"/>.</summary>
internal abstract record ProcessRequest : WireEnvelope
{
    public long Number { get; init; }
}

internal sealed record ReadStats : ProcessRequest;

/// <param name="Blobs">Those of the file that the fault names.</param>
internal sealed record InjectFault(string Command, long[] Blobs) : ProcessRequest;

/// <param name="Failure">Empty when it was done.</param>
internal sealed record ProcessResponse(long Number, string Failure, NodeStats[] Stats) : WireEnvelope;
