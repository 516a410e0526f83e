using ActorStorage.Experiments.Estimation.Sources;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;

namespace ActorStorage.Experiments.Estimation.Importance;

/// <summary>Plays a plan: a natural history, with the planted failures and the trigger added to it.</summary>
internal sealed class BiasedHistory : IDisposable
{
    private readonly SampleSpace _space;
    private readonly Plan _plan;
    private readonly Dictionary<IFailureSource, Injector> _injectors = [];

    // The index in the log of the timed crash that got the trigger's marks; -1 until there is one.
    private int _followedCrash = -1;

    public BiasedHistory(SampleSpace space, Plan plan, SeededRandom random, CancellationToken cancellation)
    {
        _space = space;
        _plan = plan;
        History = new History(space.Facts, random, cancellation);
        Log = new FailureLog(History, plan.Zone, random)
        {
            NeedsEveryScope = space.SparesCanRunOut,
            BiasTimed = BiasTimed,
        };
        foreach (var source in space.Sources)
            _injectors[source] = source.Attach(Log);
    }

    public History History { get; }

    public FailureLog Log { get; }

    /// <summary>The trigger, once it has happened, unless it is a timed fault.</summary>
    public Failure? TriggerFailure { get; private set; }

    /// <summary>The timed failures whose marks <see cref="TimedHolds"/> was free to lengthen.</summary>
    public IEnumerable<Failure> HeldFailures =>
        Log.Failures.Where((failure, index) => !failure.ByChance && index != _followedCrash);

    private Trigger Trigger => _plan.Component.Trigger;

    /// <returns>Whether the whole plan was played, and its trigger then set off a collapse in its zone.</returns>
    public bool Play()
    {
        History.Start();
        var isTriggered = Trigger.IsTimed;
        foreach (var planted in _plan.Planted)
        {
            var at = _plan.Deadline - Duration.FromHours(planted.AgeHours);
            if (!isTriggered && at > _plan.TriggerAt)
            {
                if (!InjectTrigger())
                    return false;
                isTriggered = true;
            }
            var kernel = _space.KernelsOf(Trigger.Cause, planted.Effect)[planted.Kernel];
            if (Inject(at, kernel.Source, kernel.Scope, planted.Marks) is null)
                return false;
        }
        if (!isTriggered && !InjectTrigger())
            return false;
        RunUntilDecided();
        return History.Collapse is { } collapse && BelongsToTrigger(collapse);
    }

    public void Dispose() => History.Dispose();

    private Marks BiasTimed(Marks marks)
    {
        var index = Log.Failures.Count;
        if (Trigger.FollowsTimedCrash && _followedCrash < 0 && IsFollowed(index, History.Now))
        {
            _followedCrash = index;
            return _plan.TriggerMarks;
        }
        var age = (_plan.Deadline - History.Now).Hours;
        return TimedHolds.Apply(marks, _plan.Component.TimedHolds, age, _space.Facts, Log.Random);
    }

    // Whether the timed failure with this index in the log is the crash that the plan follows.
    private bool IsFollowed(int index, Duration at)
    {
        if (_space.Facts.LastFaultBy(at) != _plan.Time)
            return false;
        var earlierCrashes = Log
            .Failures.Take(index)
            .Count(earlier => !earlier.ByChance && earlier.At >= _plan.TriggerAt);
        return earlierCrashes % _space.CrashesOf(Trigger, _plan.Time) == _plan.Crash;
    }

    private bool InjectTrigger()
    {
        var source = Assertion.NotNull(Trigger.Source);
        TriggerFailure = Inject(_plan.TriggerAt, source, Trigger.Scope, _plan.TriggerMarks);
        return TriggerFailure is not null;
    }

    // Runs up to the moment and causes a failure then. Returns null if that could not be done.
    private Failure? Inject(Duration at, IFailureSource source, Scope scope, Marks marks)
    {
        if (at < Duration.Zero || at > _space.Period.Horizon)
            return null;
        History.Run(at);
        var index = Log.Failures.Count;
        if (History.Collapse is not null || !_injectors[source](scope, marks))
            return null;
        History.Run(History.Now);
        return index < Log.Failures.Count && Log.Failures[index].IsIn(scope) ? Log.Failures[index] : null;
    }

    // Runs for as long as a collapse could still be this trigger's.
    private void RunUntilDecided()
    {
        var facts = _space.Facts;
        var horizon = _space.Period.Horizon;
        if (TriggerFailure is { } failure && Trigger.Cause == CollapseCause.NoSpare)
        {
            History.Run(horizon, () => Log.LastAt(failure.Place) != failure);
            return;
        }
        var next = facts.LastFaultBy(_plan.TriggerAt) + 1;
        var end =
            next < facts.FaultTimes.Length && Trigger.Cause == CollapseCause.DataLost
                ? Duration.Min(horizon, facts.FaultTimes[next] - new Duration(1))
                : horizon;
        if (TriggerFailure is not null)
        {
            History.Run(end, () => Log.LastInZone != TriggerFailure);
            return;
        }
        // Damage to a file can be found at any later time. Other harm shows within a lease, as a recovery.
        var noticed = _plan.TriggerAt + facts.Settings.Lease + facts.Scenario.Network.Detection;
        var recoveries = History.Simulation.State.Recoveries;
        History.Run(Duration.Min(end, noticed));
        History.Run(end, () => !facts.HasFiles && (recoveries.Count == 0 || recoveries[0].Begun > noticed));
    }

    // Each collapse belongs to one trigger and one zone. Counting it for any other would count it twice.
    private bool BelongsToTrigger(ClusterCollapsed collapse)
    {
        if (
            collapse.Cause != Trigger.Cause
            || !_plan.Zone.Contains(collapse)
            || Trigger.FailureBehind(collapse, Log) != TriggerFailure
        )
            return false;
        if (!Trigger.IsTimed)
            return true;
        if (Trigger.FollowsTimedCrash && Log.LastAt(collapse.Places[0]) is { ByChance: false } crash)
        {
            var index = Log.Failures.TakeWhile(failure => failure != crash).Count();
            return IsFollowed(index, crash.At) && crash.HeldPlace == (Trigger.Scope == Scope.Zone);
        }
        return _space.Facts.LastFaultBy(History.Now) == _plan.Time && _plan.Crash == 0 && Trigger.Scope == Scope.Zone;
    }
}
