using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Nodes;
using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.State;

namespace ActorStorage.Experiments.Estimation.Biasing;

/// <summary>
/// Too few dispersals. The parts of the cluster are zones: each committee, or all the places together where any of them
/// form a committee. A zone is at peace when each of its places has a holder that is up.
/// </summary>
internal sealed class DataThreat : Threat
{
    private static readonly int[] OnlyZone = [0];

    private readonly ProtocolSettings _settings;
    private readonly int[]? _allPlaces;
    private readonly Blame[] _blame;
    private readonly List<int> _followed = [];

    public DataThreat(History history)
        : base(history)
    {
        _settings = history.Subject.Settings;
        _allPlaces = _settings.Layout.HasEveryCommittee ? [.. Enumerable.Range(0, _settings.Active)] : null;
        _blame = new Blame[_allPlaces is null ? _settings.Layout.Committees : 1];
    }

    public override CollapseCause Cause => CollapseCause.DataLost;

    public override bool IsFollowing => _followed.Count > 0;

    private int FatalLosses => _settings.Dispersals - _settings.Needed + 1;

    public override bool WouldOpen(Node node) => node.State == NodeState.Active && HasZone(node.Place, Blame.Nobody);

    public override bool Crashing(Node node, Blame blame)
    {
        // It may have been installing a place.
        if (node.State != NodeState.Active)
            return State[node.Id].Role == Role.Installing;
        foreach (var zone in ZonesOf(node.Place))
        {
            if (_blame[zone] == Blame.Nobody && (_blame[zone] = blame) == Blame.Followed)
                _followed.Add(zone);
        }
        return HasZone(node.Place, Blame.Followed);
    }

    public override bool Notice(ClusterEvent happened)
    {
        if (happened is not (RecoveryEnded or SpareChosen))
            return false;
        var place = ((RecoveryEvent)happened).Place;
        var concerned = HasZone(place, Blame.Followed);
        foreach (var zone in happened is RecoveryEnded ? ZonesOf(place) : [])
        {
            if (_blame[zone] == Blame.Nobody || LostIn(zone) > 0)
                continue;
            _blame[zone] = Blame.Nobody;
            _followed.Remove(zone);
        }
        return concerned;
    }

    public override Blame BlameFor(ClusterCollapsed collapse) => _blame[_allPlaces is null ? collapse.Committee!.Value : 0];

    public override void Look(Outlook outlook)
    {
        var worst = WorstLoss();
        var outage = _settings.Recovery.Distribution == TimeDistribution.Fixed
            ? double.PositiveInfinity
            : Math.Max(1e-6, (History.Subject.RebuildTime.Hours * Sharers(worst)) + History.Subject.InstallTime.Hours);
        outlook.Climb = new Climb(FatalLosses - worst, outage);
        outlook.Doubt = _settings.Recovery.Sharing == RateSharing.Coordinator ? 0.3 : 0.12;
        foreach (var place in _followed is [var only]
            ? PlacesOf(only)
            : _followed.Where(zone => LostIn(zone) == worst).SelectMany(PlacesOf).Distinct().ToArray())
        {
            if (IsLost(place))
                outlook.AddRelief(RefilledAt(place));
            else
                outlook.Targets.Add((NodeOf(State.Places[place].Holder), 1));
        }
    }

    public override Stretch RebuildStretch(int place, (double First, double Second) windows)
    {
        if (_settings.Recovery.Distribution == TimeDistribution.Fixed || !HasZone(place, Blame.Followed))
            return default;
        var rebuild = _settings.Recovery.Rebuild.MeanFor(State.BytesOf(place)).Hours;
        var install = History.Subject.InstallTime.Hours;
        var (lost, slowness) = (WorstLoss(), Sharers(WorstLoss() - 1));
        var crashes = (PlacesOf(_followed[0]).Length - lost) * ((rebuild * Sharers(lost)) + install)
            / History.Subject.ShortestLife;
        var stretch = Stretch.For(
            new Climb(FatalLosses - lost, rebuild), (windows.First / slowness, windows.Second / slowness),
            lead: 0, crashes, lost);
        // A long install can keep the place lost just as well.
        return rebuild == 0 ? default : stretch with { Chance = stretch.Chance * rebuild / (rebuild + (install / 2)) };
    }

    private int Sharers(int lost) => _settings.Recovery.Sharing == RateSharing.Group ? Math.Max(1, lost) : 1;

    private int[] ZonesOf(int place) => _allPlaces is null ? _settings.Layout.CommitteesOf(place) : OnlyZone;

    private int[] PlacesOf(int zone) => _allPlaces ?? _settings.Layout.Members(zone);

    private bool HasZone(int place, Blame blame)
    {
        foreach (var zone in ZonesOf(place))
        {
            if (_blame[zone] == blame)
                return true;
        }
        return false;
    }

    private bool IsLost(int place) => !State.IsHeld(place) || NodeOf(State.Places[place].Holder).State != NodeState.Active;

    private int LostIn(int zone)
    {
        var lost = 0;
        foreach (var place in PlacesOf(zone))
            lost += IsLost(place) ? 1 : 0;
        return lost;
    }

    private int WorstLoss()
    {
        var worst = 1;
        foreach (var zone in _followed)
            worst = Math.Max(worst, LostIn(zone));
        return worst;
    }

    private Duration RefilledAt(int place)
    {
        if (State.Places[place].Recovery is not { } recovery)
            return Now + History.Subject.RebuildTime + History.Subject.InstallTime;
        if (recovery.Spares is [var spare, ..])
            return State[spare].InstallDue > Now ? State[spare].InstallDue : Now + (Now - recovery.Begun);
        return Duration.Max(RebuildEnd(recovery), SpareFreeFor(recovery)) + History.Subject.InstallTime;
    }

    // Spares go to the oldest recovery first.
    private Duration SpareFreeFor(Recovery recovery)
    {
        if (_settings.Recovery.OnNoSpare == NoSparePolicy.Collapse || State.FreeSpares.Count >= State.Recoveries.Count)
            return Now;
        var ahead = State.Recoveries.TakeWhile(other => !ReferenceEquals(other, recovery))
            .Count(other => other.Spares.Count == 0);
        return ahead < State.FreeSpares.Count
            ? Now
            : State.Members.Where(member => member.Role == Role.Crashed).Select(member => NodeOf(member.Id).RepairedAt)
                .Order().Skip(ahead - State.FreeSpares.Count).FirstOrDefault(Duration.Never);
    }
}
