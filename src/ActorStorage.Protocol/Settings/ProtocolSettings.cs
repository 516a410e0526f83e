using ActorStorage.Coding;
using ActorStorage.Protocol.Nodes;
using ActorStorage.Protocol.Placement;

namespace ActorStorage.Protocol.Settings;

/// <summary>
/// What every machine of one cluster agrees on. Immutable, so that trials on many threads can share it.
/// </summary>
internal sealed record ProtocolSettings
{
    public const int MostNodes = 100_000;

    public required Layout Layout { get; init; }

    public required Ida Ida { get; init; }

    public required int Spares { get; init; }

    public required int Racks { get; init; }

    /// <summary>Files are cut into stripes whose pieces have at most this size, which bounds every message.</summary>
    public required int PieceBytes { get; init; }

    public required NodeProfile UsualNode { get; init; }

    public required IReadOnlyDictionary<NodeId, NodeProfile> SpecialNodes { get; init; }

    /// <summary>The mean time to repair a crashed node. The times are exponential.</summary>
    public required Duration RepairTime { get; init; }

    public required RecoverySettings Recovery { get; init; }

    public required Duration Timeout { get; init; }

    public required Duration ScrubPeriod { get; init; }

    public required MigrationSettings? Migration { get; init; }

    public required ulong Seed { get; init; }

    public ICoordinatorChoice CoordinatorChoice { get; init; } = new LeastBusyCoordinator();

    public ISpareChoice SpareChoice { get; init; } = new SpareOfTheSameRack();

    /// <summary>When false, disks still wear and slow down, but crash only on command.</summary>
    public bool NodesCrashByThemselves { get; init; } = true;

    /// <summary>Set by an estimator, for one simulation.</summary>
    public IChanceWatcher? ChanceWatcher { get; init; }

    /// <summary>What the disks call their cluster.</summary>
    public string ClusterId { get; init; } = "virtual";

    /// <summary>
    /// Where a supernode starts counting blobs. A real cluster draws it at random, so that a copy of the cluster does
    /// not give the same numbers to other bytes: a piece's checksum covers its blob's number.
    /// </summary>
    public long SerialOffset { get; init; }

    public int Active => Layout.Places;

    public int Dispersals => Ida.Dispersals;

    public int Needed => Ida.Needed;

    /// <summary>How long the supernode keeps a put or get open without word from the gateway.</summary>
    public Duration Lease => Timeout * 60;

    public NodeProfile ProfileOf(NodeId node) =>
        SpecialNodes.Count > 0 && SpecialNodes.TryGetValue(node, out var profile) ? profile : UsualNode;

    /// <summary>Racks are numbered from 1, and the nodes are dealt to them in turn.</summary>
    public int RackOf(NodeId node) => ((node.Number - 1) % Racks) + 1;
}

/// <param name="Fill">The share of the disk that starts out holding modelled data, if the node starts active.</param>
/// <param name="Age">How worn the node's first disk is at the start.</param>
internal sealed record NodeProfile(long Capacity, double Fill, ILifetimeModel Lifetime, Duration Age);

/// <param name="BytesPerSecond">The paper's W: the speed of the link between any two nodes.</param>
internal sealed record MigrationSettings(double BytesPerSecond, Duration Period);
