using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Disks;
using ActorStorage.Emulation.Input;
using ActorStorage.Protocol;
using ActorStorage.Protocol.State;

namespace ActorStorage.Emulation.Faults;

/// <summary>The faults that are done to a disk behind its node's back.</summary>
internal static class DiskFaults
{
    /// <summary>The blobs of the file that the fault names; null when it names none.</summary>
    public static long[]? BlobsOf(NodeFault fault, ClusterState state)
    {
        if (fault.File is not { } name)
            return null;
        var file = state.Catalog.Find(name) ?? throw new JobFailedException($"{UserText.Quote(name)}: no such file");
        return [.. file.Blobs.Select(blob => blob.Id)];
    }

    public static void Inject(NodeFault fault, NodeId node, Disk disk, long[]? blobs, SeededRandom random)
    {
        switch (fault.Action)
        {
            case NodeAction.FillDisk or NodeAction.FreeDisk:
                disk.PretendsFull = fault.Action == NodeAction.FillDisk;
                break;
            case NodeAction.Tear:
                disk.TearsNextWrite = true;
                break;
            case NodeAction.Corrupt when !disk.Corrupt(blobs, random) && fault.Nodes.Count == 1:
                throw new JobFailedException(
                    $"{node} holds no piece of {(fault.File is { } name ? UserText.Quote(name) : "any file")}"
                );
        }
    }
}
