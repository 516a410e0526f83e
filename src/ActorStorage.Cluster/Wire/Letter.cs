using ActorStorage.Emulation.Actors;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Nodes;

namespace ActorStorage.Cluster.Wire;

/// <summary>What one process says to another. A letter may have any size, and may be lost.</summary>
internal abstract record Letter;

internal sealed record Parcel(Delivery Delivery) : Letter;

/// <summary>All that the front has decided about the processes. The highest version holds.</summary>
/// <param name="NetworkFaults">The commands given since the last <c>heal</c>.</param>
internal sealed record Bulletin(long Version, Posting[] Processes, string[] NetworkFaults, NodeId[] Paused) : Letter
{
    public static Bulletin None { get; } = new(0, [], [], []);
}

/// <param name="Address">Empty until the front has heard from the process.</param>
internal sealed record Posting(string Name, string Address, NodeId[] Nodes);

/// <summary>Asks a process to do something to its nodes, and for a <see cref="Receipt"/>.</summary>
internal abstract record Instruction : Letter
{
    public long Number { get; init; }
}

internal sealed record ReadVitals : Instruction;

/// <param name="Blobs">Those of the file that the fault names.</param>
internal sealed record InjectFault(string Command, long[] Blobs) : Instruction;

/// <param name="Failure">Empty when it was done.</param>
internal sealed record Receipt(long Number, string Failure, NodeVitals[] Vitals) : Letter;
