using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Hosting;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.State;

namespace ActorStorage.Protocol.Supernodes;

/// <summary>Gives each committee of a lost place to a coordinator, and sees that one reports on it.</summary>
internal sealed class Rebuilds(Ledger ledger, Action<Recovery> rebuilt)
{
    private readonly Rebuild?[] _byPlace = new Rebuild?[ledger.Settings.Active];
    private readonly IAlarm?[] _alarms = new IAlarm?[ledger.Settings.Active];
    private readonly Coordinators _coordinators = new(ledger);
    private readonly LossJudge _judge = new(ledger);

    private ProtocolSettings Settings => ledger.Settings;

    private Duration Now => ledger.Context.Now;

    public void Begin(Recovery recovery, Duration alreadyDone)
    {
        var committees = Settings.Layout.CommitteesOf(recovery.Place);
        var work = Settings.Recovery.Sharing == RateSharing.Coordinator
            ? recovery.Work * (1.0 / Math.Max(1, committees.Length))
            : recovery.Work;
        var alarm = _alarms[recovery.Place] ??= NewAlarm(recovery.Place);
        var rebuild = _byPlace[recovery.Place] =
            new Rebuild(recovery, committees, Duration.Max(Duration.Zero, work - alreadyDone), alarm);
        var dueAt = Now + rebuild.NextWait(Settings.Timeout);
        foreach (var share in rebuild.Shares)
            Attempt(rebuild, share, dueAt);
        Proceed(rebuild);
    }

    public void Cancel(int place)
    {
        if (_byPlace[place] is not { } rebuild)
            return;
        foreach (var share in rebuild.Shares)
            _coordinators.Relieve(share);
        rebuild.Alarm.Cancel();
        _byPlace[place] = null;
    }

    public void Receive(NodeId from, Helping helping)
    {
        if (Current(from, helping.Rebuild) is not ({ } rebuild, { } share))
            return;
        (share.EndsAt, share.DueAt) = (Now + helping.Expected, Now + helping.Expected + Settings.Timeout);
        share.Timeouts = 0;
        rebuild.ResetWait();
        // The alarm is early rather than late until then, which does no harm.
        if (share == rebuild.Shares[^1])
            Proceed(rebuild);
    }

    public void Receive(NodeId from, Recovered recovered)
    {
        if (Current(from, recovered.Rebuild) is not ({ } rebuild, { } share))
            return;
        Finish(rebuild, share);
        if (rebuild.Unfinished == 0)
            Proceed(rebuild);
    }

    public void Receive(NodeId from, Unrecovered unrecovered)
    {
        if (Current(from, unrecovered.Rebuild) is not ({ } rebuild, { } share))
            return;
        (share.Left, share.EndsAt) = (share.EstimateLeft(Now), null);
        Judge(rebuild, share, unrecovered.MissingSeats);
        if (rebuild.Unfinished == 0)
            Proceed(rebuild);
    }

    /// <summary>Gives the shares of a coordinator that is gone, or has forgotten them, to others.</summary>
    public void HandOver(NodeId coordinator, IReadOnlyList<Checkpoint> checkpoints)
    {
        if (!_coordinators.IsBusy(coordinator))
            return;
        foreach (var rebuild in UnderWay())
        {
            foreach (var share in rebuild.Shares)
            {
                if (share.Coordinator != coordinator || ledger.Collapsed)
                    continue;
                var id = rebuild.IdOf(share);
                if (Settings.Recovery.HandOver == Protocol.Settings.HandOver.Resume)
                    share.Left = checkpoints.Where(point => point.Rebuild == id).Select(point => point.Left)
                        .FirstOrDefault(share.EstimateLeft(Now));
                Attempt(rebuild, share, Now + Settings.Timeout);
                if (share.Coordinator.IsStorage && share.Coordinator != coordinator)
                    ledger.Record(
                        new HandedOver(rebuild.Recovery.Number, id.Lost, id.Place, id.Committee, coordinator, share.Coordinator));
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
            foreach (var share in rebuild.Shares.Where(share => share.EndsAt is null || share.EndsAt < Now))
                share.DueAt = Now;
            AskAgain(rebuild, timedOut: false);
        }
    }

    private IAlarm NewAlarm(int place) => ledger.NewAlarm(() => AskAgain(_byPlace[place]!, timedOut: true));

    private Rebuild[] UnderWay() => [.. ledger.State.Recoveries.Select(recovery => _byPlace[recovery.Place]).OfType<Rebuild>()];

    // A reply counts only if it is to the latest attempt, and only once.
    private (Rebuild?, Share?) Current(NodeId from, RebuildId id) =>
        (uint)id.Place < _byPlace.Length && _byPlace[id.Place] is { } rebuild && rebuild.Find(id.Committee) is { } share
        && share.Attempt == id.Attempt && share.Coordinator == from
            ? (rebuild, share)
            : default;

    private void Attempt(Rebuild rebuild, Share share, Duration dueAt)
    {
        if (ledger.Collapsed)
            return;
        _coordinators.Appoint(share, rebuild.Recovery.Place, _byPlace);
        var members = _judge.MembersToAsk(share.Committee);
        (share.Attempt, share.EndsAt, share.DueAt) = (ledger.Serials.Next(), null, dueAt);
        share.LostSeats = _judge.LostSeats(share.Committee, share.Coordinator.IsStorage ? members : null);
        if (share.Coordinator.IsStorage)
            ledger.Context.Send(share.Coordinator, new HelpRecover(rebuild.IdOf(share), members, share.Left));
        else
            Judge(rebuild, share, share.LostSeats ?? []);
    }

    private void AskAgain(Rebuild rebuild, bool timedOut)
    {
        Duration? dueAt = null;
        foreach (var share in rebuild.Shares)
        {
            if (share.Finished || share.DueAt > Now)
                continue;
            dueAt ??= Now + rebuild.NextWait(Settings.Timeout);
            if (share.EndsAt is null)
            {
                share.Timeouts += timedOut ? 1 : 0;
                Attempt(rebuild, share, dueAt.Value);
                continue;
            }
            // The same attempt, so that a coordinator who is only slower than it expected keeps its progress.
            (share.DueAt, share.LostSeats) = (dueAt.Value, null);
            ledger.Context.Send(
                share.Coordinator, new HelpRecover(rebuild.IdOf(share), _judge.MembersToAsk(share.Committee), Duration.Zero));
        }
        Proceed(rebuild);
    }

    // Members that are only silent or out of reach prove nothing: the share is tried again when it is due.
    private void Judge(Rebuild rebuild, Share share, IReadOnlyList<int> missingSeats)
    {
        if (!ledger.State.HoldsData(share.Committee))
            Finish(rebuild, share);
        else if (_judge.Verdict(share.Committee, share.LostSeats, missingSeats) is { } loss)
            Lose(rebuild, share, loss);
    }

    private void Lose(Rebuild rebuild, Share share, ClusterCollapsed verdict)
    {
        var state = ledger.State;
        var lost = state.Losses.Unrecorded(Now, share.Committee, verdict.Places);
        var isNews = lost.Blobs.Count + lost.Committees.Count > 0;
        if (isNews && Settings.Recovery.OnLoss == LossPolicy.Collapse)
        {
            ledger.Collapse(verdict);
            return;
        }
        if (isNews)
            ledger.Record(lost);
        // Nothing is left that a coordinator could rebuild. The spare's install finds out about any file that is not lost.
        Finish(rebuild, share);
    }

    private void Finish(Rebuild rebuild, Share share)
    {
        _coordinators.Relieve(share);
        share.Finished = true;
        rebuild.Unfinished--;
    }

    private void Proceed(Rebuild rebuild)
    {
        if (ledger.Collapsed)
            return;
        if (rebuild.Unfinished == 0)
        {
            Cancel(rebuild.Recovery.Place);
            rebuilt(rebuild.Recovery);
            return;
        }
        var soonest = Duration.Never;
        foreach (var share in rebuild.Shares)
            soonest = share.Finished ? soonest : Duration.Min(soonest, share.DueAt);
        rebuild.Alarm.Set(soonest == Duration.Never ? soonest : Duration.Max(Duration.Zero, soonest - Now));
    }
}
