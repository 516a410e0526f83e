using ActorStorage.Emulation.Actors;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Messages;

namespace ActorStorage.Emulation.Invariants;

/// <summary>Checks against the disks and messages that data is declared lost, or rebuilt, only when it is.</summary>
internal sealed class LossChecker(Simulation simulation, DiskInspector inspector, ReportViolation report)
{
    // Pieces on their way may still make up for a loss, so a declared loss is right if it was ever true.
    private readonly HashSet<long> _lostBlobs = [];
    private readonly HashSet<int> _lostCommittees = [];

    private readonly Dictionary<int, Evidence> _rebuilds = [];

    public void LookForLosses()
    {
        _lostBlobs.UnionWith(inspector.Blobs.Where(blob => !inspector.CanBeRebuilt(blob)).Select(blob => blob.Id));
        if (simulation.State.HasModelledData)
            _lostCommittees.UnionWith(
                Enumerable
                    .Range(0, simulation.Settings.Layout.Committees)
                    .Where(committee => !inspector.CanBeRebuilt(committee))
            );
    }

    public void See(ClusterEvent happened)
    {
        switch (happened)
        {
            case RecoveryBegun begun:
                _rebuilds[begun.Place] = new Evidence();
                break;
            case NodeRebuilt rebuilt:
                Check(rebuilt);
                break;
            case ClusterCollapsed { Cause: CollapseCause.DataLost } collapse:
                Check(collapse);
                break;
            case DataLost:
                CheckRecordedLosses();
                break;
        }

        // A recovery passes over a lost committee, which may count as refilled before that recovery ends.
        foreach (var evidence in _rebuilds.Values)
            evidence.PassedOver.UnionWith(simulation.State.Losses.Committees);
    }

    public void See(Delivery delivery)
    {
        if (
            delivery.Message is not RecoveryMessage { Rebuild: var id }
            || !_rebuilds.TryGetValue(id.Place, out var evidence)
        )
            return;
        if (delivery.Message is HelpRecover)
            evidence.Seats.TryAdd(id, []);
        else if (delivery.Message is Dispersals reply)
            evidence.Seats.GetValueOrDefault(id)?.Add(reply.Seat);
        else if (
            delivery.Message is Recovered
            && evidence.Seats.GetValueOrDefault(id)?.Count >= simulation.Settings.Needed
        )
            evidence.Rebuilt.Add(id.Committee);
    }

    private void Check(NodeRebuilt rebuilt)
    {
        // Real bytes are rebuilt by the spare, so the other checkers see whether they were.
        if (!simulation.State.HasModelledData)
            return;
        var committees = simulation.Settings.Layout.CommitteesOf(rebuilt.Place);
        var unproven = committees.Where(simulation.State.HasModelledDataIn).Except(_rebuilds[rebuilt.Place].Rebuilt);
        var excused = simulation.State.Losses.Committees.Concat(_rebuilds[rebuilt.Place].PassedOver);
        foreach (var committee in unproven.Except(excused))
            report(
                Invariant.Verdicts,
                $"{rebuilt.Lost} counts as rebuilt, but no coordinator has rebuilt B{committee} from enough members"
            );
    }

    private void Check(ClusterCollapsed collapse)
    {
        LookForLosses();
        var blobs = collapse.File is { } name ? simulation.State.Catalog.Find(name)?.Blobs : null;
        Assertion.That(collapse.Committee is not null, "a collapse for lost data names its committee");
        var isFileLost = blobs is not null && blobs.Any(blob => _lostBlobs.Contains(blob.Id));
        if (!_lostCommittees.Contains(collapse.Committee.Value) && !isFileLost)
            report(
                Invariant.Verdicts,
                $"data-lost was declared for {collapse.File ?? $"B{collapse.Committee}"}, of which enough is left"
            );
        CheckRecordedLosses();
    }

    private void CheckRecordedLosses()
    {
        LookForLosses();
        var catalog = simulation.State.Catalog;
        var losses = simulation.State.Losses;
        foreach (var blob in catalog.LostBlobs.Except(_lostBlobs))
            report(Invariant.Verdicts, $"{catalog.NameOf(catalog.GetBlob(blob))} counts as lost, but enough is left");
        foreach (var committee in losses.Committees.Except(_lostCommittees))
            report(Invariant.Verdicts, $"the modelled data of B{committee} counts as lost, but enough is left");
    }

    private sealed class Evidence
    {
        /// <summary>For each attempt of this recovery, the members that have answered with their dispersals.</summary>
        public Dictionary<RebuildId, HashSet<int>> Seats { get; } = [];

        public HashSet<int> Rebuilt { get; } = [];

        public HashSet<int> PassedOver { get; } = [];
    }
}
