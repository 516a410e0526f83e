using ActorStorage.Emulation.Actors;
using ActorStorage.Emulation.Status;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Emulation.Invariants;

/// <summary>
/// Checks what <c>status</c> and <c>files</c> report against the disks. The cluster cannot know of damage before a
/// scrub has read the disk, so from a fault until then the disk counts as whole.
/// </summary>
internal sealed class HealthChecker(Simulation simulation, DiskInspector inspector, ReportViolation report)
{
    // For each harmed disk: the last order that was written before the harm. Only a later scrub is sure to see it.
    private readonly Dictionary<NodeId, long> _unseenHarm = [];

    // The puts that were under way at a disk's last scrub, which therefore did not read their pieces.
    private readonly Dictionary<NodeId, long[]> _notScrubbed = [];
    private bool _isCheckDue;

    public void Harmed(NodeId node) =>
        _unseenHarm[node] = Math.Max(
            simulation.State.Knows(node) ? simulation.Machines.Supernode.QueueOf(node).Outstanding?.Serial ?? 0 : 0,
            _unseenHarm.GetValueOrDefault(node)
        );

    /// <summary>
    /// To be called before each message is handled. It judges the reports after each one that ended an order.
    /// </summary>
    public void See(Delivery delivery)
    {
        if (_isCheckDue)
            Check();
        _isCheckDue = delivery.Message is Done;
        if (delivery.Message is Done done && IsAboutToEndAScrub(delivery.From, done))
        {
            _unseenHarm.Remove(delivery.From);
            var scrub = Assertion.NotNull(simulation.Machines.Supernode.QueueOf(delivery.From).Outstanding);
            _notScrubbed[delivery.From] = scrub.Manifest.Open.Writing;
        }
    }

    public void Check()
    {
        var state = simulation.State;
        var settings = simulation.Settings;
        if (state.Catalog.Count == 0 || state.Collapse is not null)
            return;
        var allWhole = true;
        foreach (var file in state.Catalog.Files)
        {
            var onDisks = file.Blobs.Select(WholeOrUnseen).DefaultIfEmpty(settings.Dispersals).Min();
            var reported = FileStatus.Of(settings, state, file).Dispersals;
            if (reported > onDisks)
                report(
                    Invariant.Health,
                    $"{file.Name} is reported with {reported} dispersals, and the disks have {onDisks}"
                );
            allWhole &= onDisks == settings.Dispersals;
        }
        if (!allWhole && ClusterStatus.Of(settings, state, simulation.Now, []).Health == Health.Healthy)
            report(Invariant.Health, "the cluster is reported healthy, and the disks lack dispersals");
    }

    private bool IsAboutToEndAScrub(NodeId node, Done done) =>
        simulation.Machines[NodeId.Supernode] is { IsKilled: false, IsPaused: false }
        && simulation.State.Knows(node)
        && simulation.Machines.Supernode.QueueOf(node).Outstanding is { Manifest.Verify: true } order
        && order.Serial == done.Serial
        && done.Outcome is { DiskFull: false, SourcesSilent: false }
        && order.Serial > _unseenHarm.GetValueOrDefault(node);

    private int WholeOrUnseen(Blob blob) =>
        blob
            .Places.Where(
                (place, index) =>
                {
                    var holder = simulation.State.Places[place].Holder;
                    return _unseenHarm.ContainsKey(holder)
                        || _notScrubbed.GetValueOrDefault(holder, []).Contains(blob.Id)
                        || inspector.IsWhole(blob, index, holder);
                }
            )
            .Count();
}
