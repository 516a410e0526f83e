using ActorStorage.Experiments.Estimation.Fleets;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Nodes;
using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.State;

namespace ActorStorage.Experiments.Estimation.Sources;

/// <summary>
/// The disk failures of one history. The nodes still crash when their own lives run out. Outside plain trials, the
/// marks of each failure are drawn here at once, and stand in for the draws that the machines would make later.
/// </summary>
internal sealed class DiskFailures : IChanceWatcher
{
    private readonly DiskSource _source;
    private readonly FailureLog _log;
    private readonly History _history;
    private readonly DiskScopes _scopes;
    private readonly OmittedGroups? _omitted;
    private readonly Dictionary<int, double> _rebuildMarks = [];
    private readonly Dictionary<int, double> _installMarks = [];
    private readonly Dictionary<NodeId, (Duration At, double Mark)> _returns = [];
    private (Node Node, Marks Marks)? _injected;

    public DiskFailures(DiskSource source, FailureLog log)
    {
        _source = source;
        _log = log;
        _history = log.History;
        _scopes = new DiskScopes(log);
        _history.Watcher = this;
        if (Facts.OmittedGroups > 0)
            _omitted = new OmittedGroups(_history, log.Random, node => Crash(node, Marks.Draw(log.Random)));
    }

    private ScenarioFacts Facts => _history.Facts;

    private ClusterState State => _history.Simulation.State;

    private bool OnlyWatches => _log.Zone is null;

    /// <inheritdoc cref="Injector"/>
    public bool Inject(Scope scope, Marks marks)
    {
        var node = _scopes.Pick(scope, _omitted);
        if (node is null || _history.Simulation.Machines[node.Id] is not { IsKilled: false, IsPaused: false })
            return false;
        Crash(node, marks);
        return true;
    }

    public Duration Crashing(Node node, bool wornOut, Duration repairTime)
    {
        var isInjected = _injected?.Node == node;
        // A crash that a stopped process has put off comes at a set time, as a timed fault does.
        var byChance = isInjected || (wornOut && !node.Aging.IsOverdue(_history.Now));
        Marks marks = default;
        if (isInjected && _injected is { } injected)
        {
            marks = injected.Marks;
            _injected = null;
        }
        else if (!OnlyWatches)
        {
            marks = Marks.Draw(_log.Random);
        }
        if (!byChance && _log.BiasTimed is { } bias)
            marks = bias(marks);
        if (!OnlyWatches && Facts.NodesAreRepaired)
            repairTime = Facts.Settings.RepairTime * marks.Repair;

        var heldPlace = node.State == NodeState.Active;
        if (!OnlyWatches && Facts.HasExponentialRecovery)
            KeepMarks(marks, node, _history.Now + repairTime);
        _log.Add(
            new Failure(_source, _history.Now, node.Id, marks)
            {
                ByChance = byChance,
                Place =
                    heldPlace ? node.Place
                    : _scopes.IsInstalling(node) ? State[node.Id].Place
                    : Failure.NoPlace,
                HeldPlace = heldPlace,
                RepairedAt = _history.Now + repairTime,
                PickOverRate = byChance && !OnlyWatches ? _scopes.PickOverRate(node) : default,
            }
        );
        if (!OnlyWatches)
            _scopes.NoteCrash(node.Id);
        return repairTime;
    }

    public Duration Rebuilding(int place, Duration work) =>
        _rebuildMarks.Remove(place, out var mark)
            ? Facts.Settings.Recovery.Rebuild.MeanFor(State.BytesOf(place)) * mark
            : work;

    public Duration Installing(int place, Duration time)
    {
        var hasMark = _installMarks.Remove(place, out var mark);
        if (State.FreeSpares is [var only] && _returns.Remove(only, out var back) && back.At == _history.Now)
        {
            hasMark = true;
            mark = back.Mark;
        }
        return hasMark ? Facts.Settings.Recovery.Install.MeanFor(State.BytesOf(place)) * mark : time;
    }

    // Stores the marks for the rebuild and the installs that may follow. Each is used at most once, and whether it is
    // used does not depend on its value, so their distribution stays the natural one.
    private void KeepMarks(Marks marks, Node node, Duration repairedAt)
    {
        _returns[node.Id] = (repairedAt, marks.Return);
        if (node.State != NodeState.Active)
            return;
        _rebuildMarks[node.Place] = marks.Rebuild;
        _installMarks[node.Place] = marks.Install;
    }

    private void Crash(Node node, Marks marks)
    {
        _injected = (node, marks);
        _history.Simulation.Tell(node.Id, new Crash());
    }
}
