namespace ActorStorage.Cluster.Disks;

/// <summary>The disk belongs to another node or cluster, and must not be touched.</summary>
/// <param name="reason">The end of a sentence that begins "its disk".</param>
internal sealed class ForeignDiskException(string reason) : IOException(reason);

internal sealed class DiskChangedException() : IOException("another program has deleted or changed its files");
