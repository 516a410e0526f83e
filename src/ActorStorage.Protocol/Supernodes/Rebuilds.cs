using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Hosting;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.State;

namespace ActorStorage.Protocol.Supernodes;

/// <summary>Gives each committee of a lost place to a coordinator, and sees that one reports on it.</summary>
internal sealed class Rebuilds(SupernodeContext context, Action<Recovery> rebuilt)
{
    private readonly Rebuild?[] _byPlace = new Rebuild?[context.Settings.Active];
    private readonly IAlarm?[] _alarms = new IAlarm?[context.Settings.Active];
    private readonly Coordinators _coordinators = new(context);
    private readonly LossDetector _lossDetector = new(context);

    private ProtocolSettings Settings => context.Settings;

    private Duration Now => context.Host.Now;

    /// <param name="progress">What coordinators have done for this recovery under earlier supernodes.</param>
    public void Begin(Recovery recovery, IEnumerable<RebuildProgress>? progress = null)
    {
        var committees = Settings.Layout.CommitteesOf(recovery.Place);
        var work =
            Settings.Recovery.Sharing == RateSharing.Coordinator
                ? recovery.Work * (1.0 / Math.Max(1, committees.Length))
                : recovery.Work;
        var alarm = _alarms[recovery.Place] ??= NewAlarm(recovery.Place);
        var rebuild = new Rebuild(recovery, committees, work, alarm);
        foreach (var (_, committee, left) in progress ?? [])
        {
            if (rebuild.Find(committee) is { } task)
                task.Left = Duration.Min(task.Left, left);
        }
        _byPlace[recovery.Place] = rebuild;
        var dueAt = Now + rebuild.NextWait(Settings.Timeout);
        foreach (var task in rebuild.Tasks)
            Attempt(rebuild, task, dueAt);
        Proceed(rebuild);
    }

    public void Cancel(int place)
    {
        if (_byPlace[place] is not { } rebuild)
            return;
        if (rebuild.Unfinished > 0)
        {
            foreach (var coordinator in rebuild.Tasks.Select(task => task.Coordinator).Distinct())
                FreeRate(coordinator, place);
        }
        foreach (var task in rebuild.Tasks)
            _coordinators.Relieve(task);
        rebuild.Alarm.Cancel();
        _byPlace[place] = null;
    }

    /// <summary>Stops work that nobody waits for, where it would slow other rebuilds.</summary>
    /// <param name="place">Null for all of the node's work.</param>
    public void FreeRate(NodeId coordinator, int? place)
    {
        if (coordinator.IsStorage && Settings.Recovery.Sharing != RateSharing.None)
            context.Host.Send(coordinator, new StopRecover(context.Serials.Next(), place, Report: []));
    }

    public void Receive(NodeId from, Helping helping)
    {
        if (Current(from, helping.Rebuild) is not ({ } rebuild, { } task))
            return;
        if (task.EndsAt is null)
            task.StartedAt = Now;
        task.EndsAt = Now + helping.Expected;
        task.DueAt = Now + helping.Expected + Settings.Timeout;
        task.Timeouts = 0;
        rebuild.ResetWait();
        // Only the last task resets the alarm. Until then it may ring early, which does no harm.
        if (task == rebuild.Tasks[^1])
            Proceed(rebuild);
    }

    public void Receive(NodeId from, Recovered recovered)
    {
        if (Current(from, recovered.Rebuild) is not ({ } rebuild, { } task))
            return;
        Finish(rebuild, task);
        if (rebuild.Unfinished == 0)
            Proceed(rebuild);
    }

    public void Receive(NodeId from, Unrecovered unrecovered)
    {
        if (Current(from, unrecovered.Rebuild) is not ({ } rebuild, { } task))
            return;
        task.Left = EstimateLeft(task);
        task.EndsAt = null;
        ReviewMissingSeats(rebuild, task, unrecovered.MissingSeats);
        if (rebuild.Unfinished == 0)
            Proceed(rebuild);
    }

    /// <summary>Gives the tasks of a coordinator that is gone, or has forgotten them, to others.</summary>
    public void HandOver(NodeId coordinator, IReadOnlyList<Checkpoint> checkpoints)
    {
        if (!_coordinators.IsBusy(coordinator))
            return;
        foreach (var rebuild in UnderWay())
        {
            foreach (var task in rebuild.Tasks)
            {
                if (task.Coordinator != coordinator || context.Collapsed)
                    continue;
                var id = rebuild.IdOf(task);
                if (Settings.Recovery.HandOver == Protocol.Settings.HandOver.Resume)
                    task.Left = checkpoints
                        .Where(point => point.Rebuild == id)
                        .Select(point => point.Left)
                        .FirstOrDefault(EstimateLeft(task));
                Attempt(rebuild, task, Now + Settings.Timeout);
                if (task.Coordinator.IsStorage && task.Coordinator != coordinator)
                    context.Record(
                        new HandedOver(
                            rebuild.Recovery.Number,
                            id.Lost,
                            id.Place,
                            id.Committee,
                            coordinator,
                            task.Coordinator
                        )
                    );
            }
            Proceed(rebuild);
        }
    }

    /// <summary>Tries again at once wherever no roll call has succeeded.</summary>
    public void RetryNow()
    {
        foreach (var rebuild in UnderWay())
        {
            rebuild.ResetWait();
            foreach (var task in rebuild.Tasks.Where(task => task.EndsAt is null || task.EndsAt < Now))
                task.DueAt = Now;
            AskAgain(rebuild, timedOut: false);
        }
    }

    private Duration EstimateLeft(RebuildTask task)
    {
        if (Settings.Recovery.Sharing != RateSharing.Group)
            return task.EstimateLeft(Now, sharers: 1);
        var places = Settings.Layout.Members(task.Committee);
        return task.EstimateLeft(Now, places.Count(place => _byPlace[place]?.Find(task.Committee) is not null));
    }

    private IAlarm NewAlarm(int place) =>
        context.NewAlarm(() => AskAgain(Assertion.NotNull(_byPlace[place]), timedOut: true));

    private Rebuild[] UnderWay() =>
        [.. context.State.Recoveries.Select(recovery => _byPlace[recovery.Place]).OfType<Rebuild>()];

    // A reply counts only if it is to the latest attempt, and only once.
    private (Rebuild?, RebuildTask?) Current(NodeId from, RebuildId id) =>
        (uint)id.Place < _byPlace.Length
        && _byPlace[id.Place] is { } rebuild
        && rebuild.Find(id.Committee) is { } task
        && task.Attempt == id.Attempt
        && task.Coordinator == from
            ? (rebuild, task)
            : default;

    private void Attempt(Rebuild rebuild, RebuildTask task, Duration dueAt)
    {
        if (context.Collapsed)
            return;
        _coordinators.Appoint(task, rebuild.Recovery.Place, _byPlace);
        var members = _lossDetector.MembersToAsk(task.Committee);
        task.Attempt = context.Serials.Next();
        task.EndsAt = null;
        task.DueAt = dueAt;
        task.LostSeats = _lossDetector.LostSeats(task.Committee, task.Coordinator.IsStorage ? members : null);
        if (task.Coordinator.IsStorage)
            context.Host.Send(task.Coordinator, rebuild.Request(task, members, task.Left));
        else
            ReviewMissingSeats(rebuild, task, task.LostSeats ?? []);
    }

    private void AskAgain(Rebuild rebuild, bool timedOut)
    {
        Duration? dueAt = null;
        foreach (var task in rebuild.Tasks)
        {
            if (task.Finished || task.DueAt > Now)
                continue;
            dueAt ??= Now + rebuild.NextWait(Settings.Timeout);
            if (task.EndsAt is null)
            {
                task.Timeouts += timedOut ? 1 : 0;
                Attempt(rebuild, task, dueAt.Value);
                continue;
            }
            // The same attempt, so that a coordinator who is only slower than it expected keeps its progress.
            task.DueAt = dueAt.Value;
            task.LostSeats = null;
            context.Host.Send(
                task.Coordinator,
                rebuild.Request(task, _lossDetector.MembersToAsk(task.Committee), Duration.Zero)
            );
        }
        Proceed(rebuild);
    }

    // Members that are only silent or out of reach prove nothing: the task is tried again when it is due.
    private void ReviewMissingSeats(Rebuild rebuild, RebuildTask task, IReadOnlyList<int> missingSeats)
    {
        if (!context.State.HoldsData(task.Committee))
            Finish(rebuild, task);
        else if (_lossDetector.CollapseOf(task.Committee, task.LostSeats, missingSeats) is { } loss)
            Lose(rebuild, task, loss);
    }

    private void Lose(Rebuild rebuild, RebuildTask task, ClusterCollapsed collapse)
    {
        var state = context.State;
        var lost = state.Losses.Unrecorded(Now, task.Committee, collapse.Places);
        var isNews = lost.Blobs.Count + lost.Committees.Count > 0;
        if (isNews && Settings.Recovery.OnLoss == LossPolicy.Collapse)
        {
            context.Collapse(collapse);
            return;
        }
        if (isNews)
            context.Record(lost);
        // Nothing is left that a coordinator could rebuild. The spare's install finds out about any file that is not
        // lost.
        Finish(rebuild, task);
    }

    private void Finish(Rebuild rebuild, RebuildTask task)
    {
        _coordinators.Relieve(task);
        task.Finished = true;
        rebuild.Unfinished--;
    }

    /// <summary>
    /// Ends the rebuild if all its tasks are finished, or else sets its alarm for the next that is due.
    /// </summary>
    private void Proceed(Rebuild rebuild)
    {
        if (context.Collapsed)
            return;
        if (rebuild.Unfinished == 0)
        {
            Cancel(rebuild.Recovery.Place);
            rebuilt(rebuild.Recovery);
            return;
        }
        var soonest = Duration.Never;
        foreach (var task in rebuild.Tasks)
            soonest = task.Finished ? soonest : Duration.Min(soonest, task.DueAt);
        rebuild.Alarm.Set(soonest == Duration.Never ? soonest : Duration.Max(Duration.Zero, soonest - Now));
    }
}
