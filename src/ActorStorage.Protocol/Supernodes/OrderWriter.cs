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
            return new InitSpare(serial, member.Life);
        if (member.Role == Role.Installing)
        {
            var timeLeft = Duration.Max(Duration.Zero, member.InstallDue - ledger.Context.Now);
            var lost = State.Places[member.Place].Recovery!.Lost;
            var manifest = ManifestOf(member.Place, errand);
            return new Contents(serial, member.Life, lost, member.Place, timeLeft) { Manifest = manifest };
        }
        return (errand.Waiting & Chores.Init) != 0
            ? new InitActive(serial, member.Life, member.Place) { Manifest = ManifestOf(member.Place, errand) }
            : new Reconcile(serial, member.Life) { Manifest = ManifestOf(member.Place, errand) };
    }

    private Manifest ManifestOf(int place, Errand errand)
    {
        var complete = errand.Waiting != Chores.Update;
        var hold = (complete && State.Catalog.BytesOf(place) > 0) || errand.Moves.Count > 0
            ? HoldingsOf(place, errand, complete)
            : [];
        return new Manifest(
            complete, (errand.Waiting & Chores.Scrub) != 0, State.Places[place].ModelledBytes, hold, errand.Drops.ToArray(),
            leases.OpenBlobsAt(place));
    }

    private Holding[] HoldingsOf(int place, Errand errand, bool complete)
    {
        errand.Moves.ForEach(move => move.Ordered = true);
        var own = complete ? State.Catalog.BlobsAt(place) : [];
        return
        [
            .. own.Select(blob => HoldingOf(blob, new DispersalKey(blob.Id, Array.IndexOf(blob.Places, place)))),
            .. errand.Moves.Select(move => HoldingOf(move.Blob, move.Key)),
        ];
    }

    private Holding HoldingOf(Blob blob, DispersalKey key) => new(key, blob.Length, [.. State.SourcesOf(blob)]);
}
