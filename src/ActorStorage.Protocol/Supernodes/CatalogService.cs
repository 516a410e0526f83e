using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Hosting;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.State;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Protocol.Supernodes;

/// <summary>
/// Answers the gateway: where a new file goes, where a stored one is, and what becomes of one that is deleted.
/// </summary>
internal sealed class CatalogService(
    SupernodeContext context,
    Leases leases,
    OrderDispatcher dispatcher,
    DamageTracker damage
)
{
    private const int TimeoutsOfTakeover = 4;

    private const int CommitteesConsidered = 256;
    private const long Unwritable = -1;

    private IAlarm? _scrub;
    private int _nextCommittee = context.State.Catalog.Count % context.Settings.Layout.Committees;
    private bool _clientsWait;

    private ClusterState State => context.State;

    private ProtocolSettings Settings => context.Settings;

    public void Receive(CatalogCall call)
    {
        var reply = call switch
        {
            ListCatalog list => new Reply { Files = [.. State.Catalog.From(list.First).Take(list.Most)] },
            OpenRead read => Open(read),
            ReportDamage report => TakeReport(report),
            _ when context.Collapsed => new Reply(ErrorCode.Collapsed),
            OpenWrite write => Open(write),
            Commit commit => Store(commit),
            Unlink unlink => PutOff() ?? Delete(unlink),
            Link link => PutOff() ?? Join(link),
            _ => new Reply(ErrorCode.Unavailable),
        };
        context.Host.Send(NodeId.Gateway, reply with { Call = call.Call });
    }

    public void Receive(Release release) => leases.End(release.Lease);

    public void ResumeClients()
    {
        if (_clientsWait)
            context.Host.Send(NodeId.Gateway, new Resume());
        _clientsWait = false;
    }

    /// <summary>A cluster without files has nothing to scrub, and sets no alarm.</summary>
    public void PlanScrub()
    {
        if (_scrub is not null || State.Catalog.Count == 0)
            return;
        _scrub = context.NewAlarm(ScrubPeriodically);
        _scrub.Set(State.Epoch == 1 ? Settings.ScrubPeriod : TimeToScrubAfterTakeover());
    }

    public void Receive(Scrub scrub) =>
        Scrub(
            scrub.Nodes.Count == 0
                ? Enumerable.Range(0, Settings.Active)
                : scrub.Nodes.Where(State.Knows).Select(node => State[node].Place)
        );

    // By the cluster's clock, so that frequent takeovers cannot put it off. One that has only just fallen due may have
    // been cut short, and is done again.
    private Duration TimeToScrubAfterTakeover()
    {
        var period = Settings.ScrubPeriod;
        if (period == Duration.Never)
            return period;
        var now = context.Host.Now;
        var sinceDue = new Duration(now.Milliseconds % period.Milliseconds);
        return now >= period && sinceDue <= Settings.Timeout * TimeoutsOfTakeover ? Duration.Zero : period - sinceDue;
    }

    private void ScrubPeriodically()
    {
        Assertion.NotNull(_scrub).Set(Settings.ScrubPeriod);
        Scrub(Enumerable.Range(0, Settings.Active));
    }

    private void Scrub(IEnumerable<int> places)
    {
        foreach (var place in places.Where(State.Catalog.HasBlobsAt))
            dispatcher.Add(place, PendingWork.Scrub);
    }

    private Reply TakeReport(ReportDamage report)
    {
        damage.Receive(report);
        return new Reply();
    }

    /// <summary>The reply that makes a client wait for the recoveries to end; null if it need not wait.</summary>
    private Reply? PutOff()
    {
        if (Settings.Recovery.Clients == ClientPolicy.Degraded || State.Recoveries.Count == 0 || context.Collapsed)
            return null;
        _clientsWait = true;
        return new Reply(ErrorCode.PutOff);
    }

    private Reply Open(OpenRead read)
    {
        if (leases.Renew<ReadLease>(read.Lease) is not { } lease)
        {
            if (read.Version == 0 && PutOff() is { } putOff)
                return putOff;
            if (State.Catalog.Find(read.Name) is not { } file || (read.Version != 0 && file.Version != read.Version))
                return new Reply(ErrorCode.NotFound);
            lease = leases.Grant(read.Lease, new ReadLease(file));
        }
        var sources = lease.File.Blobs.Select(blob => State.SourcesOf(leases.Locate(blob)).ToArray());
        return new Reply
        {
            File = lease.File,
            Sources = [.. sources],
            IsLost = State.Catalog.IsLost(lease.File),
        };
    }

    private Reply Open(OpenWrite write)
    {
        if (leases.Renew<WriteLease>(write.Lease) is not { } lease)
        {
            if (write.Blob == 0 && PutOff() is { } putOff)
                return putOff;
            if (write.Blob != 0 || NextCommittee() is not { } committee)
                return new Reply(ErrorCode.Unavailable);
            var places = Settings.Layout.Members(committee);
            // Any length but 0 will do: it only says that there may be pieces to drop.
            var blob = new Blob(context.Serials.Next(), Length: 1, "", committee, places);
            lease = leases.Grant(write.Lease, new WriteLease(blob, Array.ConvertAll(places, GenerationIfWritable)));
        }
        if (write.Blob != 0 && write.Blob != lease.Blob.Id)
            return new Reply(ErrorCode.Unavailable);
        NodeId[] targets =
        [
            .. lease.Blob.Places.Select(
                (place, index) => Holds(lease, index) ? State.Places[place].Holder : NodeId.None
            ),
        ];
        return new Reply { Plan = new WritePlan(lease.Blob.Id, lease.Blob.Places, targets) };
    }

    // Whatever a holder stores during its recovery, the spare that may replace it would not have.
    private long GenerationIfWritable(int place) =>
        State.IsServed(place) && State.Places[place].Recovery is null ? State.Places[place].Generation : Unwritable;

    /// <summary>Whether the dispersal's place is still writable, and has had one holder since the put began.</summary>
    private bool Holds(WriteLease lease, int index) =>
        lease.Generations[index] != Unwritable
        && lease.Generations[index] == GenerationIfWritable(lease.Blob.Places[index]);

    // In turn, but passing over committees that are being recovered while there are whole ones.
    private int? NextCommittee()
    {
        var best = 0;
        var mostWritable = -1;
        var considered = Math.Min(Settings.Layout.Committees, CommitteesConsidered);
        for (var i = 0; i < considered && mostWritable < Settings.Dispersals; i++)
        {
            var committee = (_nextCommittee + i) % Settings.Layout.Committees;
            var writable = Settings.Layout.Members(committee).Count(place => GenerationIfWritable(place) != Unwritable);
            if (writable > mostWritable)
            {
                best = committee;
                mostWritable = writable;
            }
        }
        var enough = mostWritable >= Settings.Needed;
        _nextCommittee = (enough ? best + 1 : _nextCommittee + CommitteesConsidered) % Settings.Layout.Committees;
        return enough ? best : null;
    }

    private Reply Store(Commit commit)
    {
        if (State.Catalog.FindBlob(commit.Blob) is { } stored)
            return new Reply { File = State.Catalog.Find(State.Catalog.NameOf(stored)) };
        // A late copy of the first call may have opened the lease anew, for another blob.
        if (leases.Renew<WriteLease>(commit.Lease) is not { } lease || lease.Blob.Id != commit.Blob)
            return new Reply(ErrorCode.Unavailable);
        int[] lacking =
        [
            .. lease.Blob.Places.Where(
                (_, index) => commit.Length > 0 && !(commit.Stored[index] && Holds(lease, index))
            ),
        ];
        if (Settings.Dispersals - lacking.Length < Settings.Needed)
            return new Reply(ErrorCode.Unavailable);
        var blob = lease.Blob with { Length = commit.Length, Checksum = commit.Checksum };
        var file = new StoredFile(commit.Name, blob.Id, [blob], commit.Attributes);
        var reply = RecordFile(new FileStored(file, []) { Lacking = lacking });
        leases.End(commit.Lease);
        foreach (var place in lacking.Union(lease.Restarted ?? []))
            dispatcher.Add(place, PendingWork.Audit);
        return reply;
    }

    // A file that was overwritten meanwhile counts as deleted just before that.
    private Reply Delete(Unlink unlink)
    {
        if (State.Catalog.Find(unlink.Name) is { } file && file.Version == unlink.Version)
        {
            context.Record(new FileDeleted(unlink.Name));
            foreach (var blob in file.Blobs)
                leases.Retire(blob);
        }
        return new Reply();
    }

    private Reply Join(Link link)
    {
        if (
            State.Catalog.Find(link.Name) is { } joined
            && joined.Blobs.Select(blob => blob.Id).SequenceEqual(link.Parts.Select(part => part.Version))
        )
            return new Reply { File = joined };
        var parts = link
            .Parts.Distinct()
            .Select(part => State.Catalog.Find(part.Name) is { } file && file.Version == part.Version ? file : null)
            .OfType<StoredFile>()
            .ToList();
        if (parts.Count != link.Parts.Count)
            return new Reply(ErrorCode.NotFound);
        var whole = new StoredFile(
            link.Name,
            context.Serials.Next(),
            [.. parts.SelectMany(part => part.Blobs)],
            link.Attributes
        );
        return RecordFile(new FileStored(whole, [.. parts.Select(part => part.Name)]));
    }

    private Reply RecordFile(FileStored stored)
    {
        var file = stored.File;
        var replaced = State.Catalog.Find(file.Name)?.Blobs ?? [];
        context.Record(stored);
        foreach (var blob in replaced.Where(blob => State.Catalog.FindBlob(blob.Id) is null))
            leases.Retire(blob);
        // Any other blob's description came with its last pieces.
        foreach (var blob in file.Blobs.Where(blob => blob.Length == 0 || blob.Id != file.Version))
            dispatcher.Describe(blob);
        PlanScrub();
        return new Reply { File = file };
    }
}
