using ActorStorage.Protocol.Hosting;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Protocol.Nodes;

/// <summary>The paper's ordinary node (its Figure 2): active, spare or crashed.</summary>
internal sealed class Node : IMachine
{
    private const int NoPlace = -1;

    private readonly NodeId _id;
    private readonly ProtocolSettings _settings;
    private readonly NodeProfile _profile;
    private readonly IMachineContext _context;
    private readonly IDisk _disk;

    // One alarm serves both: a node awaits either its crash or the end of its repair.
    private readonly IAlarm _crashOrRepair;
    private StatusReporter? _reporter;
    private Coordinator? _coordinator;
    private Reconciler? _reconciler;
    private Aging _aging;
    private OpenBlobs _open = OpenBlobs.All;
    private Done? _lastDone;
    private long _serial;
    private long _modelledBytes;
    private Duration _repairedAt;
    private double _slowness = 1;
    private bool _crashesByItself;
    private bool _collapsed;
    private long _collapseSerial;

    // Set from a start of the process until an order shows that the supernode has heard of it. The disk may be an old
    // copy, whose label would let the node obey orders that were overtaken long ago.
    private long? _unconfirmedBoot;

    public Node(NodeId id, ProtocolSettings settings, IMachineContext context, IDisk disk)
    {
        _id = id;
        _settings = settings;
        _profile = settings.ProfileOf(id);
        _context = context;
        _disk = disk;
        _crashesByItself = settings.NodesCrashByThemselves;
        _crashOrRepair = context.NewAlarm(() =>
            Receive(_id, State == NodeState.Crashed ? new Repaired() : new Crash())
        );
    }

    public NodeId Id => _id;

    public NodeState State { get; private set; }

    public int Life { get; private set; }

    public int Place { get; private set; } = NoPlace;

    /// <summary>
    /// Why the node is out of service, if it is. It then leaves its disk alone, and counts as silent.
    /// </summary>
    public string? DiskProblem { get; private set; }

    public bool IsUp => State is NodeState.Active or NodeState.Spare;

    /// <summary>The supernode has yet to acknowledge a crash, a repair, a start or damage.</summary>
    public bool HasNews => _reporter is { HasNews: true };

    /// <summary>Meaningful while the node is up.</summary>
    public Aging Aging => _aging;

    /// <summary>Meaningful while the node is crashed.</summary>
    public Duration RepairedAt => _repairedAt;

    // Real bytes push modelled ones out rather than overfill the disk.
    private double Fill => Math.Min(1, (double)(_modelledBytes + _disk.Bytes) / _profile.Capacity);

    private double Speed => 1 / (_aging.Stress * _slowness);

    private StatusReporter StatusReporter => _reporter ??= new StatusReporter(_settings, _context);

    public NodeStats Stats()
    {
        var now = _context.Now;
        return IsUp
            ? new(
                _id,
                Fill,
                _disk.Bytes,
                _aging.WearAt(now),
                _aging.HazardBetween(now, now + Duration.FromSeconds(1)) * 3600 * Duration.HoursPerYear
            )
            : new(_id, 0, 0, 0, 0) { DiskProblem = DiskProblem };
    }

    /// <summary>
    /// For a node whose process starts while the cluster may be running: carries on from the disk, and says so.
    /// </summary>
    public void Boot()
    {
        DiskProblem = _disk.WhyUnusable(new DiskOwner(_settings.ClusterId, _id));
        if (DiskProblem is not null)
            return;
        _unconfirmedBoot = _context.Now.Milliseconds + 1;
        if (_disk.Label is not { } label)
        {
            SayHello();
            return;
        }
        State = label.State;
        Life = label.Life;
        Place = label.Place;
        _serial = label.Serial;
        _modelledBytes = label.ModelledBytes;
        _repairedAt = label.RepairedAt;
        if (State == NodeState.Crashed)
        {
            AwaitRepair(new Crash(Life));
            return;
        }
        BeginLife(label.AgeHours, Duration.Min(label.SavedAt, _context.Now));
        SayHello();
    }

    /// <summary>For a check of what must hold once faults stop.</summary>
    public void StopCrashing()
    {
        _crashesByItself = false;
        if (IsUp)
            PlanCrash();
    }

    public void Receive(NodeId from, Message message)
    {
        if (DiskProblem is not null)
        {
            if (message is StorePiece refused)
                _context.Send(from, new PieceStored(refused.Request, refused.Key, StoreResult.DiskFailed));
            return;
        }
        switch (message)
        {
            case NeedDispersals need:
                // A node that was repaired before its place was refilled is empty, so it answers DOWN like a crashed
                // one.
                var holds =
                    State == NodeState.Active && Place == _settings.Layout.Members(need.Rebuild.Committee)[need.Seat];
                _context.Send(
                    from,
                    holds ? new Dispersals(need.Rebuild, need.Seat) : new Down(need.Rebuild, need.Seat)
                );
                break;
            case Dispersals reply:
                _coordinator?.Count(reply.Rebuild, reply.Seat, available: true);
                break;
            case Down reply:
                _coordinator?.Count(reply.Rebuild, reply.Seat, available: false);
                break;
            case HelpRecover help when State == NodeState.Active && !_collapsed:
                (_coordinator ??= new Coordinator(_settings, _context)).Help(help, Speed);
                break;
            case Order order:
                Obey(order);
                break;
            case Noted noted:
                _reporter?.Receive(noted);
                break;
            case Crash when IsUp && !_collapsed:
                LoseDisk(wornOut: from == _id);
                break;
            case Repaired when State == NodeState.Crashed && !_collapsed:
                ReturnAsSpare();
                break;
            case Repaired when State == NodeState.Crashed:
                _repairedAt = _context.Now;
                break;
            case StorePiece store when State != NodeState.New:
                Store(from, store);
                break;
            case ReadPiece read:
                _context.Send(from, new PieceRead(read.Request, read.Key, ReadSound(read.Key)));
                break;
            case PieceRead piece:
                _reconciler?.Receive(from, piece);
                break;
            case Survey survey when IsUp:
                _context.Send(from, new Surveyed(survey.Round, _aging.WearAt(_context.Now)));
                break;
            case SlowDown slow:
                _slowness = slow.Factor;
                _coordinator?.ChangeSpeed(Speed);
                break;
            case Collapse collapse when collapse.Serial is null || collapse.Serial > _serial:
                StopWork(collapse.Serial ?? long.MaxValue);
                break;
            case Reopen reopen:
                Reopen(reopen.Serial);
                break;
        }
    }

    private void SayHello() =>
        StatusReporter.Announce(new Hello(State == NodeState.New ? null : Life, _unconfirmedBoot ?? 0));

    private void Obey(Order order)
    {
        ResumeWorkIfReopened(order.Serial);
        if (_collapsed || !IsConfirmedBy(order))
            return;
        // A life that the node has not reached means that its disk is an old copy.
        if ((State == NodeState.New || order.Life > Life) && order is not Reconcile)
        {
            State = NodeState.Spare;
            Life = order.Life;
            BeginLife(StartingAge, _context.Now);
        }
        if (!IsUp || order.Life != Life)
            _reporter?.RepeatNow();
        else if (order.Serial == _serial && _lastDone is not null)
            _context.Send(NodeId.Supernode, _lastDone);
        else if (order.Serial == _serial && _reconciler is { IsBusy: true })
            _context.Send(NodeId.Supernode, new Working(_serial, _reconciler.TimeLeft));
        else if (order.Serial >= _serial)
            CarryOut(order);
    }

    private bool IsConfirmedBy(Order order)
    {
        if (_unconfirmedBoot is not { } boot || (State == NodeState.Crashed && order.Life < Life))
            return true;
        // The supernode takes this life's repair for over, so the label that says "crashed" is from an old copy.
        if (State == NodeState.Crashed)
            BecomeSpare();
        if (order.Boot == boot)
            _unconfirmedBoot = null;
        else
            SayHello();
        return _unconfirmedBoot is null;
    }

    private void CarryOut(Order order)
    {
        _serial = order.Serial;
        _lastDone = null;
        _open = order.Manifest.Open;
        _reporter?.Receive(order);
        _reconciler?.Cancel();
        if (order is InitActive init)
        {
            State = NodeState.Active;
            Place = init.Place;
        }
        else if (order is InitSpare || (order is Contents contents && contents.Place != Place))
        {
            State = NodeState.Spare;
            Place = NoPlace;
        }
        _modelledBytes = State == NodeState.Active ? order.Manifest.ModelledBytes : 0;
        FillChanged();
        SaveLabel();

        var wait = order is Contents install ? install.InstallTime * (1 / Speed) : Duration.Zero;
        if (wait > Duration.Zero)
            _context.Send(NodeId.Supernode, new Working(_serial, wait));
        if (wait == Duration.Zero && _disk.IsEmpty && order.Manifest.Hold.Count == 0)
            Finish(order, Outcome.Clean);
        else
            (_reconciler ??= new Reconciler(_id, _settings, _context, _disk, Finish)).Begin(order, wait);
    }

    private void Finish(Order order, Outcome outcome)
    {
        // Only now do the spare's dispersals count.
        if (order is Contents contents && outcome.Succeeded)
        {
            State = NodeState.Active;
            Place = contents.Place;
            _modelledBytes = order.Manifest.ModelledBytes;
        }
        if (FillChanged() || order is Contents)
            SaveLabel();
        _context.Send(NodeId.Supernode, _lastDone = new Done(order.Serial) { Outcome = outcome });
    }

    private void Store(NodeId from, StorePiece store)
    {
        if (!Striping.IsSound(store.Key, store.Piece))
            return;
        var result =
            State != NodeState.Active || Place != store.Place || _collapsed || !_open.AcceptsPiecesOf(store.Key.Blob)
                ? StoreResult.NotTheHolder
            : TryWrite(store) ? StoreResult.Stored
            : StoreResult.DiskFull;
        FillChanged();
        _context.Send(from, new PieceStored(store.Request, store.Key, result));
    }

    private bool TryWrite(StorePiece store) =>
        _disk.TryWrite(store.Key, store.Piece)
        && (store.Description is not { } description || _disk.TryDescribe(store.Key.Dispersal, description));

    private byte[]? ReadSound(PieceKey key)
    {
        var piece = IsUp ? _disk.Read(key) : null;
        if (piece is null || Striping.IsSound(key, piece))
            return piece;
        if (!_collapsed)
        {
            _disk.Delete(key);
            StatusReporter.AnnounceDamage();
        }
        return null;
    }

    private double StartingAge => Life == 0 ? _profile.Age.Hours : 0;

    // Each life has a stream of its own, so a restarted process draws the same fate again.
    private void BeginLife(double ageHours, Duration asOf)
    {
        var model = _profile.Lifetime;
        var fatalHazard =
            model.CumulativeHazard(StartingAge)
            + SeededRandom.Stream(_settings.Seed, _id.Number, 2L * Life).NextExponential();
        _aging = new Aging(model, ageHours, fatalHazard, asOf, Fill);
        PlanCrash();
    }

    private void PlanCrash() =>
        _crashOrRepair.Set(_crashesByItself && !_collapsed ? _aging.TimeLeft(_context.Now) : Duration.Never);

    private bool FillChanged()
    {
        if (!IsUp || !_aging.ChangeFill(_context.Now, Fill))
            return false;
        PlanCrash();
        _coordinator?.ChangeSpeed(Speed);
        return true;
    }

    private void LoseDisk(bool wornOut)
    {
        var crash = new Crash(Life + 1) { Unfinished = _coordinator?.Abandon() ?? [] };
        var repairTime =
            _settings.RepairTime == Duration.Never
                ? Duration.Never
                : _settings.RepairTime
                    * SeededRandom.Stream(_settings.Seed, _id.Number, (2L * Life) + 1).NextExponential();
        repairTime = _settings.ChanceWatcher?.Crashing(this, wornOut, repairTime) ?? repairTime;
        _reconciler?.Cancel();
        State = NodeState.Crashed;
        Life++;
        Place = NoPlace;
        _modelledBytes = 0;
        _repairedAt = _context.Now + repairTime;
        SaveLabel();
        AwaitRepair(crash);
    }

    private void AwaitRepair(Crash crash)
    {
        if (!_disk.IsEmpty)
            _disk.Clear();
        StatusReporter.Announce(crash);
        _crashOrRepair.Set(
            _repairedAt == Duration.Never ? _repairedAt : Duration.Max(Duration.Zero, _repairedAt - _context.Now)
        );
    }

    private void BecomeSpare()
    {
        State = NodeState.Spare;
        BeginLife(0, _context.Now);
        SaveLabel();
    }

    private void ReturnAsSpare()
    {
        BecomeSpare();
        StatusReporter.Announce(new Repaired(Life));
    }

    // Nothing is deleted and reads go on, so files that still have enough dispersals stay readable.
    private void StopWork(long serial)
    {
        _collapsed = true;
        _collapseSerial = Math.Max(_collapseSerial, serial);
        _crashOrRepair.Cancel();
        _reporter?.Stop();
        _coordinator?.Abandon();
        _reconciler?.Cancel();
    }

    private void Reopen(long serial)
    {
        ResumeWorkIfReopened(serial);
        // From now on a late COLLAPSE is known for what it is.
        _serial = Math.Max(_serial, serial);
        if (State != NodeState.New)
            SaveLabel();
        _context.Send(NodeId.Supernode, new Reopened(serial));
    }

    // A supernode sends no order while it is collapsed, so a serial above the collapse's means that it was reopened.
    private void ResumeWorkIfReopened(long serial)
    {
        if (!_collapsed || serial <= _collapseSerial)
            return;
        _collapsed = false;
        if (State == NodeState.Crashed)
        {
            AwaitRepair(new Crash(Life));
            return;
        }
        if (IsUp)
            PlanCrash();
        SayHello();
    }

    private void SaveLabel() =>
        _disk.Label = new DiskLabel(
            State,
            Life,
            Place,
            _serial,
            _modelledBytes,
            _aging.AgeAt(_context.Now),
            _context.Now,
            _repairedAt
        );
}
