using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.State;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Protocol.Supernodes;

/// <summary>Puts what a node still has to do into one order.</summary>
internal sealed class OrderWriter(SupernodeContext context, Leases leases)
{
    private ClusterState State => context.State;

    public Order Write(Member member, OrderQueue queue)
    {
        var serial = context.Serials.Next();
        if (member.Role == Role.Spare)
            return new InitSpare(serial, member.Life) { Boot = queue.Boot };
        var manifest = ManifestOf(member.Place, queue);
        if (member.Role == Role.Installing)
        {
            var timeLeft = Duration.Max(Duration.Zero, member.InstallDue - context.Host.Now);
            var lost = State.RecoveryOf(member.Place).Lost;
            return new Contents(serial, member.Life, lost, member.Place, timeLeft)
            {
                Manifest = manifest,
                Boot = queue.Boot,
            };
        }
        return (queue.Waiting & PendingWork.Init) != 0
            ? new InitActive(serial, member.Life, member.Place) { Manifest = manifest, Boot = queue.Boot }
            : new Reconcile(serial, member.Life) { Manifest = manifest, Boot = queue.Boot };
    }

    private Manifest ManifestOf(int place, OrderQueue queue)
    {
        var complete = queue.Waiting != PendingWork.Update;
        var hold =
            (complete && State.Catalog.HasBlobsAt(place)) || queue.Moves.Count + queue.Undescribed.Count > 0
                ? EntriesOf(place, queue, complete)
                : [];
        return new Manifest(
            complete,
            (queue.Waiting & PendingWork.Scrub) != 0,
            State.Places[place].ModelledBytes,
            hold,
            queue.Drops.ToArray(),
            leases.OpenBlobsAt(place)
        );
    }

    private ManifestEntry[] EntriesOf(int place, OrderQueue queue, bool complete)
    {
        queue.Moves.ForEach(move => move.Ordered = true);
        var own = complete
            ? State.Catalog.AllBlobsAt(place)
            : queue
                .Undescribed.Select(State.Catalog.FindBlob)
                .OfType<Blob>()
                .Where(blob => blob.Places.Contains(place));

        // The blobs of one committee mostly have the same sources, and a manifest may list millions.
        Dictionary<int, (int[] Places, Source[] Sources)> cache = [];
        return
        [
            .. own.Select(blob => new ManifestEntry(
                new DispersalKey(blob.Id, Array.IndexOf(blob.Places, place)),
                State.Catalog.Describe(blob),
                SourcesOf(blob),
                State.Catalog.LostBlobs.Contains(blob.Id)
            )),
            .. queue.Moves.Select(move => new ManifestEntry(move.Key, move.Description, SourcesOf(move.Blob))),
        ];

        Source[] SourcesOf(Blob blob)
        {
            if (!cache.TryGetValue(blob.Committee, out var last) || !last.Places.AsSpan().SequenceEqual(blob.Places))
            {
                last = (blob.Places, [.. State.SourcesOf(blob)]);
                cache[blob.Committee] = last;
            }
            return last.Sources;
        }
    }
}
