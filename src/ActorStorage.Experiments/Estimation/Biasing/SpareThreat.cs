using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Nodes;
using ActorStorage.Protocol.Settings;

namespace ActorStorage.Experiments.Estimation.Biasing;

/// <summary>
/// A rebuild that ends with no spare, which takes one more node under repair than there are spares. The cluster is one
/// part, and is at peace while no more nodes are under repair than usual.
/// </summary>
internal sealed class SpareThreat : Threat
{
    private readonly ProtocolSettings _settings;
    private readonly List<Node> _crashed = [];
    private readonly int _usual;
    private Blame _blame;

    public SpareThreat(History history)
        : base(history)
    {
        _settings = history.Subject.Settings;
        _usual = _settings.RepairTime == Duration.Never
            ? 0
            : (int)Math.Min(_settings.Spares, history.Subject.Nodes * _settings.RepairTime.Hours / history.Subject.ShortestLife);
    }

    public override CollapseCause Cause => CollapseCause.NoSpare;

    public override bool IsFollowing => _blame == Blame.Followed;

    private int FatalCrashes => State.Members.Count - _settings.Active + 1;

    private Climb Climb =>
        new(FatalCrashes - _crashed.Count,
            _settings.RepairTime == Duration.Never ? double.PositiveInfinity : _settings.RepairTime.Hours);

    // Every repair must outlast the rebuild after the last crash. An exponential rebuild that they all outlast is a short one.
    private Duration Lead => _settings.Recovery.Distribution == TimeDistribution.Fixed || _settings.RepairTime == Duration.Never
        ? History.Subject.RebuildTime
        : Duration.Min(History.Subject.RebuildTime, _settings.RepairTime * (0.5 / FatalCrashes));

    // A spare that crashes during a rebuild helps more than an active, which puts the decisive moment off.
    private double UseOfActive => Math.Clamp(
        Math.Max(Math.Exp(-Lead.Hours / Math.Max(1e-9, _settings.RepairTime.Hours)), 0.3 * _settings.Spares / _settings.Active),
        1e-3, 1);

    private double ShareOfActives => _settings.Active * UseOfActive / ((_settings.Active * UseOfActive) + _settings.Spares);

    public override bool WouldOpen(Node node) => _blame == Blame.Nobody && _crashed.Count >= _usual;

    public override bool Crashing(Node node, Blame blame)
    {
        if (WouldOpen(node))
            _blame = blame;
        _crashed.Add(node);
        return true;
    }

    public override bool Notice(ClusterEvent happened)
    {
        if (happened is not NodeRepaired repaired)
            return false;
        for (var i = 0; i < _crashed.Count; i++)
        {
            if (_crashed[i].Id != repaired.Node)
                continue;
            _crashed.RemoveAt(i);
            break;
        }
        _blame = _crashed.Count > _usual ? _blame : Blame.Nobody;
        return true;
    }

    public override Blame BlameFor(ClusterCollapsed collapse) => _blame;

    public override void Look(Outlook outlook)
    {
        outlook.Climb = Climb;
        if (Climb.Crashes <= 0)
            return;
        foreach (var node in _crashed)
            outlook.AddRelief(node.RepairedAt);
        (outlook.Lead, outlook.Doubt) = (Lead, double.Lerp(1, 0.12, ShareOfActives));
        var useOfActive = LastRebuildEnd() is null ? 1 : UseOfActive;
        foreach (var member in State.Members)
        {
            var node = NodeOf(member.Id);
            outlook.Targets.Add((node, node.State == NodeState.Active ? useOfActive : 1));
        }
    }

    public override Stretch RepairStretch(Node node, (double First, double Second) windows)
    {
        if (_settings.RepairTime == Duration.Never)
            return default;
        var lead = (node.State != NodeState.Active && LastRebuildEnd() is { } end ? end - Now : Lead).Hours;
        var crashes = History.Subject.Nodes * _settings.RepairTime.Hours / History.Subject.ShortestLife;
        return Stretch.For(Climb, (windows.First - lead, windows.Second - lead), lead, crashes, _crashed.Count) with
        {
            LeadOnly = 1 - ShareOfActives,
        };
    }

    private Duration? LastRebuildEnd() => State.Recoveries is [.., { Rebuilt: false } last] ? RebuildEnd(last) : null;
}
