using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Hosting;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Nodes;
using ActorStorage.Protocol.Settings;

namespace ActorStorage.Experiments.Estimation.Biasing;

/// <summary>
/// A history that is left to nature except during one burst, which is steered toward a loss by extra crashes and longer
/// outages. Its weight, the likelihood ratio, takes the steering out of the estimate again.
/// </summary>
internal sealed class SteeredHistory : IChanceWatcher, IDisposable
{
    // A roll call and its report have ended after this many hops.
    private const int HopsToSettle = 8;

    private readonly SeededRandom _random;
    private readonly Duration _horizon;
    private readonly Threat[] _threats;
    private readonly Threat? _aim;
    private readonly Outlook _outlook = new();
    private readonly IAlarm _look, _strike;
    private Forcing? _forcing;
    private Node? _victim, _told;
    private int _crashed;

    /// <param name="aim">Null for a history that follows no burst.</param>
    /// <param name="horizon">A later loss does not count.</param>
    public SteeredHistory(
        Subject subject, CollapseCause? aim, Duration horizon, SeededRandom random, CancellationToken cancellation)
    {
        (_random, _horizon) = (random, horizon);
        History = new History(subject, random, this, cancellation);
        _aim = aim switch
        {
            CollapseCause.DataLost => new DataThreat(History),
            CollapseCause.NoSpare => new SpareThreat(History),
            _ => null,
        };
        _threats = _aim is null ? [new DataThreat(History), new SpareThreat(History)] : [_aim];
        (_look, _strike) = (History.Simulation.Agenda.NewAlarm(Look), History.Simulation.Agenda.NewAlarm(Strike));
        History.Simulation.Happened += Notice;
        History.Start();
    }

    public History History { get; }

    public double Weight { get; set; } = 1;

    /// <summary>How many bursts have begun.</summary>
    public long Bursts { get; private set; }

    /// <summary>The number of the burst to follow.</summary>
    public long Followed { get; set; }

    /// <summary>The followed burst is over, or can add nothing.</summary>
    public bool IsOver => Weight == 0 || (Bursts >= Followed && !_aim!.IsFollowing);

    /// <summary>Every node is up, and nothing is left to do.</summary>
    public bool IsWhole => _crashed == 0 && History.Simulation.State.Recoveries.Count == 0 && History.Simulation.IsSettled;

    /// <summary>A steered history counts only the loss that it follows, and any other only a loss that is in no burst.</summary>
    public Sample Sample => Sample.Of(History, History.Collapse is { } collapse && Counts(collapse) ? Weight : 0);

    private Duration Now => History.Simulation.Now;

    // As of the last look, which was before the latest crash.
    private (double, double) Windows =>
        ((Duration.Min(_outlook.Relief, _horizon) - Now).Hours, (Duration.Min(_outlook.SecondRelief, _horizon) - Now).Hours);

    public bool WouldOpen(Node node) => History.CanCrash(node) && _aim!.WouldOpen(node);

    /// <summary>As if its life had run out now.</summary>
    public void Crash(Node node) => History.Simulation.Tell((_told = node).Id, new Crash());

    public Duration Crashing(Node node, bool wornOut, Duration repairTime)
    {
        // A crash that a stopped process has put off comes at a set time, as a timed fault does.
        var byChance = node == _told || (wornOut && !node.Aging.IsOverdue(Now));
        (_told, _crashed) = (node == _told ? null : _told, _crashed + 1);
        if (byChance && _forcing?.DensityOf(node, Now) is > 0 and var density)
        {
            var own = History.HazardOf(node);
            Weight *= own / (own + (density / _forcing.ChanceOfSparingUntil(Now)));
            EndForcing();
        }
        var blame = !byChance ? Blame.Nobody
            : _aim?.WouldOpen(node) == true && ++Bursts == Followed ? Blame.Followed : Blame.Another;
        foreach (var threat in _threats)
            LookSoon(threat.Crashing(node, blame));
        return _aim is { IsFollowing: true } ? Apply(_aim.RepairStretch(node, Windows), repairTime) : repairTime;
    }

    public Duration Rebuilding(int place, Duration work) =>
        _aim is { IsFollowing: true } ? Apply(_aim.RebuildStretch(place, Windows), work) : work;

    public void Dispose() => History.Dispose();

    private bool Counts(ClusterCollapsed collapse) => Array.Exists(_threats, threat =>
        threat.Cause == collapse.Cause && threat.BlameFor(collapse) == (_aim is null ? Blame.Nobody : Blame.Followed));

    private Duration Apply(Stretch stretch, Duration drawn)
    {
        var (time, weight) = stretch.Apply(drawn, _random);
        Weight *= weight;
        return time;
    }

    private void Notice(TimedEvent happened)
    {
        if (happened.Event is ClusterCollapsed)
            EndForcing();
        else if (happened.Event is NodeRepaired)
            _crashed--;
        foreach (var threat in _threats)
            LookSoon(threat.Notice(happened.Event));
    }

    private void LookSoon(bool changed)
    {
        if (changed && _aim is { IsFollowing: true })
            _look.Set(History.Subject.Scenario.Network.Latency * HopsToSettle);
    }

    private void Look()
    {
        _outlook.Clear();
        if (_aim!.IsFollowing)
            _aim.Look(_outlook);
        if (_forcing?.Suits(_outlook, Now, _horizon) == true)
            return;
        EndForcing();
        _forcing = Forcing.Plan(History, _outlook, _horizon);
        if (_forcing is null)
            return;
        var strike = _forcing.Draw(_random);
        _victim = strike?.Node;
        _strike.Set((strike?.At ?? _forcing.Until + new Duration(1)) - Now);
    }

    private void Strike()
    {
        if (_victim is null)
            Look();
        else if (History.CanCrash(_victim))
            Crash(_victim);
        else
            // Nature has no such history.
            Weight = 0;
    }

    private void EndForcing()
    {
        Weight /= _forcing?.ChanceOfSparingUntil(Now) ?? 1;
        (_forcing, _victim) = (null, null);
        _strike.Cancel();
    }
}
