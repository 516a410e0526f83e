using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.State;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Protocol.Supernodes;

/// <summary>Puts what a node still has to do into one order.</summary>
internal sealed class OrderWriter(Ledger ledger, Leases leases)
{
    private ClusterState State => ledger.State;

    public Order Write(Member member, Errand errand)
    {
        var serial = ledger.Serials.Next();
        if (member.Role == Role.Spare)
            return new InitSpare(serial, member.Life) { Boot = errand.Boot };
        var manifest = ManifestOf(member.Place, errand);
        if (member.Role == Role.Installing)
        {
            var timeLeft = Duration.Max(Duration.Zero, member.InstallDue - ledger.Context.Now);
            var lost = State.Places[member.Place].Recovery!.Lost;
            return new Contents(serial, member.Life, lost, member.Place, timeLeft) { Manifest = manifest, Boot = errand.Boot };
        }
        return (errand.Waiting & Chores.Init) != 0
            ? new InitActive(serial, member.Life, member.Place) { Manifest = manifest, Boot = errand.Boot }
            : new Reconcile(serial, member.Life) { Manifest = manifest, Boot = errand.Boot };
    }

    private Manifest ManifestOf(int place, Errand errand)
    {
        var complete = errand.Waiting != Chores.Update;
        var hold = (complete && State.Catalog.HasBlobsAt(place)) || errand.Moves.Count + errand.Undescribed.Count > 0
            ? HoldingsOf(place, errand, complete)
            : [];
        return new Manifest(
            complete, (errand.Waiting & Chores.Scrub) != 0, State.Places[place].ModelledBytes, hold, errand.Drops.ToArray(),
            leases.OpenBlobsAt(place));
    }

    private Holding[] HoldingsOf(int place, Errand errand, bool complete)
    {
        errand.Moves.ForEach(move => move.Ordered = true);
        var own = complete
            ? State.Catalog.AllBlobsAt(place)
            : errand.Undescribed.Select(State.Catalog.FindBlob).OfType<Blob>().Where(blob => blob.Places.Contains(place));

        // The blobs of one committee mostly have the same sources, and a manifest may list millions.
        Dictionary<int, (int[] Places, Source[] Sources)> shared = [];
        return
        [
            .. own.Select(blob => new Holding(
                new DispersalKey(blob.Id, Array.IndexOf(blob.Places, place)), State.Catalog.Describe(blob), SourcesOf(blob),
                State.Catalog.LostBlobs.Contains(blob.Id))),
            .. errand.Moves.Select(move => new Holding(move.Key, move.Description, SourcesOf(move.Blob))),
        ];

        Source[] SourcesOf(Blob blob)
        {
            if (!shared.TryGetValue(blob.Committee, out var last) || !last.Places.AsSpan().SequenceEqual(blob.Places))
                shared[blob.Committee] = last = (blob.Places, [.. State.SourcesOf(blob)]);
            return last.Sources;
        }
    }
}
