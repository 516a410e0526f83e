using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.State;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Protocol.Supernodes;

/// <summary>
/// Records what nodes and reads find on the disks: the dispersals that are missing, and the blobs that are lost.
/// </summary>
internal sealed class DamageTracker(SupernodeContext context, OrderDispatcher dispatcher)
{
    private ClusterState State => context.State;

    private Catalog Catalog => context.State.Catalog;

    public void Receive(NodeId from, Lacking lacking)
    {
        if (State.Knows(from) && dispatcher.Of(from).Outstanding?.Serial == lacking.Serial)
            RecordMissing(from, State[from].Place, lacking.Blobs);
    }

    public void Receive(ReportDamage report)
    {
        if (Current(report.Damage.Blob, report.Sources) is null)
            return;
        RecordMissing([report.Damage]);
        if (report.IsLost)
            RecordLoss([report.Damage]);
    }

    public void OrderReported(NodeId node, Order order, Outcome outcome)
    {
        // A spare's dispersals count only once it has stored them all, and is about to take the place.
        if (order.Manifest.Complete && order is not InitSpare && (order is not Contents || outcome.Succeeded))
            RecordCheck(node, outcome.Missing);

        // The sources answer at different moments, and may change meanwhile, so one miss is no proof.
        var queue = dispatcher.Of(node);
        if (outcome.Lost.Count + queue.Missed.Count == 0)
            return;
        var damageOf = outcome.Lost.ToDictionary(damage => damage.Blob);
        var missedBefore = queue.Missed.ToLookup(entry => entry.Key);
        queue.Missed = [.. order.Manifest.Hold.Where(entry => damageOf.ContainsKey(entry.Key.Blob))];
        BlobDamage[] proven =
        [
            .. queue
                .Missed.Where(now => missedBefore[now.Key].Any(before => before.Sources.SequenceEqual(now.Sources)))
                .Where(now => Current(now.Key.Blob, now.Sources) is not null)
                .Select(now => damageOf[now.Key.Blob]),
        ];
        RecordMissing(proven);
        RecordLoss(proven);
    }

    /// <returns>The blob, if it is in the catalog and still has these sources.</returns>
    private Blob? Current(long id, Source[] sources) =>
        Catalog.FindBlob(id) is { } blob && State.SourcesOf(blob).SequenceEqual(sources) ? blob : null;

    private void RecordMissing(BlobDamage[] damages)
    {
        var byPlace = damages
            .SelectMany(damage =>
                damage.Lacking.Select(index => (Place: Catalog.GetBlob(damage.Blob).Places[index], damage.Blob))
            )
            .Where(one => State.IsHeld(one.Place))
            .GroupBy(one => one.Place, one => one.Blob);
        foreach (var blobs in byPlace)
        {
            if (RecordMissing(State.Places[blobs.Key].Holder, blobs.Key, blobs))
                dispatcher.Add(blobs.Key, PendingWork.Audit);
        }
    }

    /// <returns>Whether any of it was news.</returns>
    private bool RecordMissing(NodeId node, int place, IEnumerable<long> blobs)
    {
        long[] news =
        [
            .. Catalog.WithPiecesAt(place, blobs).Where(blob => !Catalog.MissingAt(place).Contains(blob)).Distinct(),
        ];
        if (news.Length > 0)
            context.Record(new DamageFound(node, place, news));
        return news.Length > 0;
    }

    private void RecordCheck(NodeId node, IReadOnlyList<long> reported)
    {
        var place = State[node].Place;
        if (reported.Count + Catalog.MissingAt(place).Count + Catalog.LostBlobs.Count == 0)
            return;
        // What became known after the order was written is not in the report, so only the next one can clear anything.
        if (dispatcher.Of(node).IsChecking)
        {
            RecordMissing(node, place, reported);
            return;
        }
        long[] missing = [.. Catalog.WithPiecesAt(place, reported)];
        if (!Catalog.MissingAt(place).SetEquals(missing))
            context.Record(new DiskChecked(node, place, missing));
        foreach (var blob in Catalog.LostBlobs.Select(Catalog.GetBlob).Where(HasEnoughAgain).ToList())
            context.Record(new BlobFound(blob.Id, Catalog.NameOf(blob)));
    }

    private bool HasEnoughAgain(Blob blob) =>
        context.Settings.Needed
        <= blob.Places.Count(place => State.IsInPlace(blob, place) && !dispatcher.Of(State.ServerOf(place)).IsChecking);

    private void RecordLoss(BlobDamage[] damages)
    {
        var blobs = damages
            .Select(damage => damage.Blob)
            .Distinct()
            .Where(id => !Catalog.LostBlobs.Contains(id))
            .Select(Catalog.GetBlob)
            .ToList();
        if (blobs is not [var first, ..])
            return;
        context.Record(
            new DataLost([.. blobs.Select(blob => blob.Id)], [], [.. blobs.Select(Catalog.NameOf).Distinct()])
        );
        if (context.Settings.Recovery.OnLoss == LossPolicy.Collapse)
        {
            int[] places = [.. first.Places.Where(place => !State.IsHeld(place))];
            context.Collapse(
                new ClusterCollapsed(CollapseCause.DataLost, places, first.Committee, Catalog.NameOf(first))
            );
        }
    }
}
