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
        outlook.Missing = FatalCrashes - _crashed.Count;
        if (outlook.Missing <= 0)
            return;
        foreach (var node in _crashed)
            outlook.AddRelief(node.RepairedAt);
        // An active that crashes puts the decisive moment off by a whole rebuild, which every repair must outlast.
        var outlasting = Math.Exp(-History.Subject.RebuildTime.Hours / Math.Max(1e-9, _settings.RepairTime.Hours));
        var useOfActive = LastRebuildEnd() is null ? 1 : Math.Max(outlasting, 0.3 * _settings.Spares / _settings.Active);
        outlook.Haste = 0.6 * outlasting;
        foreach (var member in State.Members)
        {
            var node = NodeOf(member.Id);
            outlook.Targets.Add((node, node.State == NodeState.Active ? Math.Clamp(useOfActive, 1e-3, 1) : 1));
        }
    }

    public override Duration RepairDelay(Node node)
    {
        var (repair, rebuild) = (_settings.RepairTime, History.Subject.RebuildTime);
        if (repair == Duration.Zero || repair == Duration.Never)
            return Duration.Zero;
        // An exponential rebuild that the repairs outlast is a short one.
        if (_settings.Recovery.Distribution == TimeDistribution.Exponential)
            rebuild = Duration.Min(rebuild, repair * (1.0 / FatalCrashes));
        var growth = repair * TimeToGrow(_crashed.Count, FatalCrashes, History.Subject.Nodes * repair.Hours / History.Subject.ShortestLife);
        return growth + (node.State != NodeState.Active && LastRebuildEnd() is { } end ? end - Now : rebuild);
    }

    private Duration? LastRebuildEnd() => State.Recoveries is [.., { Rebuilt: false } last] ? RebuildEnd(last) : null;
}
