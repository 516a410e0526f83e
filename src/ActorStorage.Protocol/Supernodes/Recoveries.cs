using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.State;

namespace ActorStorage.Protocol.Supernodes;

/// <summary>Takes each lost place from its crash, through the rebuild and the install, to a new holder.</summary>
internal sealed class Recoveries
{
    private readonly SupernodeContext _context;
    private readonly OrderDispatcher _dispatcher;
    private readonly Func<NodeId, int> _rackOf;

    // Spares whose disk is full, or that cannot reach their sources. They keep trying, but another is chosen too.
    private readonly HashSet<NodeId> _stuck = [];

    public Recoveries(SupernodeContext context, OrderDispatcher dispatcher)
    {
        _context = context;
        _dispatcher = dispatcher;
        _rackOf = context.Settings.RackOf;
        Rebuilds = new Rebuilds(context, Rebuilt);
    }

    public event Action? AllEnded;

    public Rebuilds Rebuilds { get; }

    /// <summary>Set if rebuilds were under way when this supernode took over.</summary>
    public ProgressPoll? Poll { get; private set; }

    private ClusterState State => _context.State;

    private RecoverySettings Settings => _context.Settings.Recovery;

    /// <summary>Picks up where an earlier supernode stopped, which may be between any two events.</summary>
    public void CarryOn()
    {
        foreach (var recovery in State.Recoveries.ToArray())
        {
            if (State.Places[recovery.Place].Generation == recovery.Number)
                End(recovery, calledOff: false);
        }
        ResumeRebuilds(State.Recoveries.FindAll(recovery => !recovery.Rebuilt));
        for (var place = 0; place < State.Places.Length && !_context.Collapsed; place++)
        {
            if (!State.IsServed(place) && State.Places[place].Recovery is null)
                Begin(place);
        }
        GiveOutSpares();
    }

    /// <param name="role">What the node was before it crashed or went out of reach.</param>
    public void NodeLost(NodeId node, Role role, int place, IReadOnlyList<Checkpoint> unfinished)
    {
        if (role is Role.Spare or Role.Crashed)
        {
            // It may be the silent spare that a recovery was waiting for.
            if (Settings.OnNoSpare == NoSparePolicy.Collapse)
                GiveOutSpares();
            return;
        }
        var wasRecovering = State.Places[place].Recovery is not null;
        Rebuilds.HandOver(node, unfinished);
        if (wasRecovering)
        {
            // A roll call that was waiting on this node may have its answer now.
            Rebuilds.RetryNow();
            GiveOutSpares();
        }
        else if (!_context.Collapsed)
        {
            Begin(place);
        }
    }

    /// <summary>
    /// Chooses a spare for each rebuilt place that needs one. With none left, the cluster may collapse.
    /// </summary>
    public void GiveOutSpares()
    {
        foreach (var recovery in State.Recoveries)
        {
            // A holder that is back is about to have its recovery called off.
            if (recovery.Rebuilt && !State.IsServed(recovery.Place) && !_context.Collapsed)
                GiveOutSpare(recovery);
        }
    }

    public void OrderFinished(NodeId node, Order order, Outcome outcome)
    {
        var member = State[node];
        if (member.Place == Member.NoPlace || State.Places[member.Place].Recovery is not { } recovery)
            return;
        if (!outcome.Succeeded)
        {
            var isCutOff = outcome.SourcesSilent && AreSourcesInReach(recovery.Place);
            if (order is Contents && (outcome.DiskFull || isCutOff) && _stuck.Add(node))
                GiveOutSpares();
        }
        else if (order is Contents)
        {
            Replace(recovery, node);
        }
        else if (order is InitActive)
        {
            // Only now is it known that the holder came back with its data.
            End(recovery, calledOff: true);
        }
    }

    private void ResumeRebuilds(List<Recovery> recoveries)
    {
        // Work that is shorter than a time-out is done again sooner than it is asked about.
        if (recoveries.TrueForAll(recovery => recovery.Work <= _context.Settings.Timeout))
        {
            recoveries.ForEach(recovery => Rebuilds.Begin(recovery));
            return;
        }
        Poll = new ProgressPoll(_context, [.. recoveries.Select(recovery => recovery.Number)], Resume);
        Poll.Ask();

        void Resume(ILookup<long, RebuildProgress> progress)
        {
            // One may have been called off meanwhile.
            foreach (var recovery in recoveries.Where(one => State.Places[one.Place].Recovery?.Number == one.Number))
                Rebuilds.Begin(recovery, Settings.HandOver == HandOver.Resume ? progress[recovery.Number] : null);
        }
    }

    // Otherwise another spare would find them just as silent.
    private bool AreSourcesInReach(int place) =>
        _context.Settings.Layout.NeighboursOf(place).All(other => State.IsServed(other) || !State.IsHeld(other));

    // A silent node may return as a spare. A recovery that is called off, or that has two spares, will free one.
    private bool MayFindSpareLater() =>
        State.Members.Exists(member => !member.Reachable && member.Role != Role.Crashed)
        || State.Recoveries.Exists(recovery => State.IsHeld(recovery.Place) || recovery.Spares.Count > 1);

    private void Begin(int place)
    {
        var work = Settings.Draw(Settings.Rebuild, State.BytesOf(place), _context.Random);
        work = _context.Settings.ChanceWatcher?.Rebuilding(place, work) ?? work;
        _context.Record(new RecoveryBegun(State.RecoveriesBegun + 1, State.Places[place].Holder, place, work));
        Rebuilds.Begin(State.RecoveryOf(place));
    }

    private void Rebuilt(Recovery recovery)
    {
        _context.Record(new NodeRebuilt(recovery.Number, recovery.Lost, recovery.Place));
        GiveOutSpares();
    }

    private void GiveOutSpare(Recovery recovery)
    {
        var anyReachable = false;
        foreach (var installer in recovery.Spares)
        {
            if (State[installer].Reachable && !_stuck.Contains(installer))
                return;
            anyReachable |= State[installer].Reachable;
        }
        var spares = SparesLargeEnoughFor(recovery.Place);
        if (spares.Count == 0)
        {
            // Reopening accepts that the recoveries under way have to wait.
            var begunBeforeReopening = recovery.Number <= State.ReopenedAfter;
            var mustWait = Settings.OnNoSpare == NoSparePolicy.Wait || anyReachable || begunBeforeReopening;
            if (!mustWait && !MayFindSpareLater())
                _context.Collapse(new ClusterCollapsed(CollapseCause.NoSpare, [recovery.Place], null, null));
            return;
        }
        var spare = _context.Settings.SpareChoice.Choose(spares, _rackOf(new NodeId(recovery.Place + 1)), _rackOf);
        if (!spares.Contains(spare))
            throw new InvalidOperationException($"The spare choice picked {spare}, which is not a free spare.");
        _stuck.Remove(spare);
        var installTime = Settings.Draw(Settings.Install, State.BytesOf(recovery.Place), _context.Random);
        installTime = _context.Settings.ChanceWatcher?.Installing(recovery.Place, installTime) ?? installTime;
        _context.Record(new SpareChosen(recovery.Number, recovery.Lost, recovery.Place, spare, installTime));
        _dispatcher.Init(spare);
    }

    private List<NodeId> SparesLargeEnoughFor(int place) =>
        _context.Settings.SpecialNodes.Count == 0
            ? State.FreeSpares
            : State.FreeSpares.FindAll(spare =>
                _context.Settings.ProfileOf(spare).Capacity >= State.Places[place].ModelledBytes
            );

    private void Replace(Recovery recovery, NodeId spare)
    {
        var ousted = State.IsHeld(recovery.Place) ? State.Places[recovery.Place].Holder : NodeId.None;
        _context.Record(new NodeReplaced(recovery.Number, recovery.Lost, recovery.Place, spare));
        if (ousted.IsStorage)
            _dispatcher.Init(ousted);
        End(recovery, calledOff: false);
    }

    private void End(Recovery recovery, bool calledOff)
    {
        Rebuilds.Cancel(recovery.Place);
        _context.Record(new RecoveryEnded(recovery.Number, recovery.Lost, recovery.Place, calledOff));
        foreach (var dismissed in recovery.Spares)
            _dispatcher.Init(dismissed);
        GiveOutSpares();
        if (State.Recoveries.Count == 0)
            AllEnded?.Invoke();
    }
}
