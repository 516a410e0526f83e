using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Protocol.State;

/// <summary>
/// All that a supernode must not forget: membership, catalog and recoveries under way. Only <c>Apply</c> changes
/// it, so the live supernode, one that takes over and a replay all arrive at the same state from the same events.
/// </summary>
internal sealed class ClusterState
{
    // Caches ServerOf. Each recovery looks up every neighbour, which in a large cluster costs two cache misses each.
    private readonly NodeId?[] _servers;
    private readonly ProtocolSettings _settings;

    // The places that start without modelled data.
    private readonly HashSet<int> _emptyPlaces = [];

    public ClusterState(ProtocolSettings settings)
    {
        _servers = new NodeId?[settings.Active];
        _settings = settings;
        Catalog = new Catalog(settings);
        Losses = new Losses(settings, this);
        Places = new Place[settings.Active];
        for (var number = 1; number <= settings.Active; number++)
        {
            var node = new NodeId(number);
            var profile = settings.ProfileOf(node);
            Members.Add(new Member(node) { Role = Role.Active, Place = number - 1 });
            Places[number - 1] = new Place { Holder = node, ModelledBytes = (long)(profile.Fill * profile.Capacity) };
            if (Places[number - 1].ModelledBytes == 0)
                _emptyPlaces.Add(number - 1);
        }
        for (var spare = 0; spare < settings.Spares; spare++)
            Join();
    }

    /// <summary>How many supernodes have started.</summary>
    public int Epoch { get; set; }

    public List<Member> Members { get; } = [];

    public Place[] Places { get; }

    /// <summary>The reachable spares, the one that has waited longest first.</summary>
    public List<NodeId> FreeSpares { get; } = [];

    /// <summary>Under way, oldest first.</summary>
    public List<Recovery> Recoveries { get; } = [];

    public Catalog Catalog { get; }

    public Losses Losses { get; }

    public bool HasModelledData => _emptyPlaces.Count < Places.Length;

    /// <summary>A node that goes out of reach counts as a crash too.</summary>
    public long Crashes { get; set; }

    public long RecoveriesBegun { get; set; }

    public long Replacements { get; set; }

    public long MigratedBytes { get; set; }

    public ClusterCollapsed? Collapse { get; set; }

    /// <summary>How many recoveries had begun when the cluster was last reopened; null if it never was.</summary>
    public long? ReopenedAfter { get; set; }

    public Duration LastEventAt { get; set; }

    public Member this[NodeId node] => Members[node.Number - 1];

    public bool Knows(NodeId node) => node.IsStorage && node.Number <= Members.Count;

    /// <summary>The place's holder still has its disk, for all that the supernode knows.</summary>
    public bool IsHeld(int place) =>
        this[Places[place].Holder] is { Role: Role.Active } holder && holder.Place == place;

    public bool IsServed(int place) => ServerOf(place).IsStorage;

    /// <summary>The place's holder, if it has its disk and can be reached; otherwise none.</summary>
    public NodeId ServerOf(int place) =>
        _servers[place] ??= IsHeld(place) && this[Places[place].Holder].Reachable ? Places[place].Holder : NodeId.None;

    /// <summary>The recovery of a place that is known to have one under way.</summary>
    public Recovery RecoveryOf(int place) => Assertion.NotNull(Places[place].Recovery);

    public long BytesOf(int place) => Places[place].ModelledBytes + Catalog.BytesOf(place);

    /// <summary>Whether the committee has any data left to lose.</summary>
    public bool HoldsData(int committee) =>
        (HasModelledDataIn(committee) && !Losses.Committees.Contains(committee)) || Catalog.HasBlobsIn(committee);

    /// <summary>Modelled data lies in all of a place's committees, and may migrate to other places.</summary>
    public bool HasModelledDataIn(int committee) =>
        HasModelledData
        && (
            _emptyPlaces.Count == 0
            || (_settings.Migration is not null && _settings.Layout.HasEveryCommittee)
            || !Array.TrueForAll(_settings.Layout.Members(committee), _emptyPlaces.Contains)
        );

    /// <summary>The blob's dispersal in this place can be reached, and is not known to be damaged.</summary>
    public bool IsInPlace(Blob blob, int place) => IsServed(place) && !Catalog.MissingAt(place).Contains(blob.Id);

    /// <summary>Every node that may have pieces of the blob.</summary>
    public IEnumerable<Source> SourcesOf(Blob blob)
    {
        for (var index = 0; index < blob.Places.Length; index++)
        {
            var place = Places[blob.Places[index]];
            if (IsHeld(blob.Places[index]))
                yield return new Source(index, place.Holder, this[place.Holder].Reachable);
            // A spare in mid-install is asked last: it may have the piece, but more likely has not.
            foreach (var spare in place.Recovery?.Spares ?? [])
                yield return new Source(index, spare, Reachable: false);
        }
    }

    /// <summary>
    /// Folds one event into the state. An event that cannot follow those before it, as in a damaged journal, throws and
    /// leaves the state unusable.
    /// </summary>
    public void Apply(Duration at, ClusterEvent happened)
    {
        LastEventAt = at;
        switch (happened)
        {
            case NodeEvent change:
                Apply(change);
                break;
            case RecoveryEvent step:
                Apply(at, step);
                break;
            case SupernodeStarted started:
                Epoch = started.Epoch;
                break;
            case FileStored stored:
                Catalog.Store(stored.File, stored.JoinedFrom);
                foreach (var place in stored.Lacking)
                    Catalog.AddMissing(place, stored.File.Blobs.Select(blob => blob.Id));
                break;
            case FileDeleted deleted:
                Catalog.Delete(deleted.Name);
                break;
            case DispersalMoved moved:
                Catalog.Move(moved.Key, moved.Place, moved.Committee);
                MigratedBytes += moved.Bytes;
                break;
            case ModelledDataMoved moved:
                foreach (var shift in moved.Shifts)
                {
                    Places[shift.FromPlace].ModelledBytes -= shift.Bytes;
                    Assertion.That(Places[shift.FromPlace].ModelledBytes >= 0, "a place gives no more than it has");
                    Places[shift.ToPlace].ModelledBytes += shift.Bytes;
                    MigratedBytes += shift.Bytes;
                }
                break;
            case DataLost lost:
                Losses.Apply(lost);
                break;
            case BlobFound found:
                Catalog.SetLost(found.Blob, lost: false);
                break;
            case ClusterCollapsed collapse:
                Assertion.That(Collapse is null, "only a running cluster collapses");
                Collapse = collapse;
                Losses.Apply(at, collapse);
                break;
            case ClusterReopened:
                Assertion.That(Collapse is not null, "only a collapsed cluster is reopened");
                Collapse = null;
                ReopenedAfter = RecoveriesBegun;
                break;
        }
    }

    private void Apply(NodeEvent change)
    {
        if (change is NodeJoined)
        {
            Assertion.That(change.Node.Number == Members.Count + 1, "nodes join in the order of their numbers");
            Join();
        }
        Assertion.That(Knows(change.Node), "an event is about a member");
        var member = this[change.Node];
        switch (change)
        {
            case NodeCrashed crashed:
                Assertion.That(crashed.Life > member.Life, "each crash is recorded once");
                // An unreachable node was counted when it went out of reach.
                Crashes += member.Reachable ? 1 : 0;
                if (member.Role == Role.Installing)
                    RecoveryOf(member.Place).Spares.Remove(member.Id);
                Become(member, Role.Crashed, Member.NoPlace, member.Reachable);
                member.Life = crashed.Life;
                break;
            case NodeRepaired:
                Assertion.That(member.Role == Role.Crashed, "only a crashed node is repaired");
                Become(member, Role.Spare, Member.NoPlace, member.Reachable);
                break;
            case NodeUnreachable:
                Assertion.That(member.Reachable, "only a reachable node goes out of reach");
                Crashes += member.Role == Role.Crashed ? 0 : 1;
                Become(member, member.Role, member.Place, reachable: false);
                break;
            case NodeReturned:
                Assertion.That(!member.Reachable, "only an unreachable node returns");
                Become(member, member.Role, member.Place, reachable: true);
                break;
            case DamageFound damage:
                Catalog.AddMissing(damage.Place, damage.Blobs);
                break;
            case DiskChecked check:
                Catalog.SetMissing(check.Place, check.Missing);
                break;
        }
    }

    private void Apply(Duration at, RecoveryEvent step)
    {
        var place = Places[step.Place];
        if (step is RecoveryBegun begun)
        {
            Assertion.That(place.Recovery is null, "a place has one recovery at a time");
            place.Recovery = new Recovery(begun.Recovery, begun.Lost, begun.Place, at, begun.Work);
            Recoveries.Add(place.Recovery);
            RecoveriesBegun++;
            return;
        }
        var recovery = RecoveryOf(step.Place);
        Assertion.That(recovery.Number == step.Recovery, "an event is about the place's current recovery");
        switch (step)
        {
            case NodeRebuilt:
                recovery.Rebuilt = true;
                break;
            case SpareChosen chosen:
                Assertion.That(recovery.Rebuilt, "a spare is chosen after the rebuild");
                Assertion.That(this[chosen.Spare].Role == Role.Spare, "only a spare is given a place's contents");
                Become(this[chosen.Spare], Role.Installing, step.Place, reachable: true);
                this[chosen.Spare].InstallDue = at + chosen.InstallTime;
                recovery.Spares.Add(chosen.Spare);
                break;
            case NodeReplaced replaced:
                Assertion.That(recovery.Spares.Contains(replaced.Spare), "a place goes to a spare that installed it");
                if (IsHeld(step.Place))
                    Dismiss(place.Holder);
                recovery.Spares.Remove(replaced.Spare);
                Become(this[replaced.Spare], Role.Active, step.Place, reachable: true);
                place.Holder = replaced.Spare;
                place.Generation = replaced.Recovery;
                Replacements++;
                Losses.PlaceRefilled();
                break;
            case RecoveryEnded:
                foreach (var spare in recovery.Spares)
                    Dismiss(spare);
                Recoveries.Remove(recovery);
                place.Recovery = null;
                break;
        }
    }

    private void Join()
    {
        Members.Add(new Member(new NodeId(Members.Count + 1)));
        FreeSpares.Add(Members[^1].Id);
    }

    private void Dismiss(NodeId node) => Become(this[node], Role.Spare, Member.NoPlace, this[node].Reachable);

    /// <summary>Changes a member's role, and keeps the free spares and the cache of servers in step.</summary>
    private void Become(Member member, Role role, int place, bool reachable)
    {
        var needsPlace = role is Role.Active or Role.Installing;
        Assertion.That(needsPlace == (place != Member.NoPlace), "only active and installing nodes have a place");
        if (member is { Role: Role.Spare, Reachable: true })
            FreeSpares.Remove(member.Id);
        foreach (var changed in (ReadOnlySpan<int>)[member.Place, place])
        {
            if (changed != Member.NoPlace)
                _servers[changed] = null;
        }
        member.Role = role;
        member.Place = place;
        member.Reachable = reachable;
        if (member is { Role: Role.Spare, Reachable: true })
            FreeSpares.Add(member.Id);
    }
}
