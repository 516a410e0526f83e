using ActorStorage.Protocol.Hosting;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Protocol.Nodes;

/// <summary>
/// The paper's ordinary node (its Figure 2): active, spare or crashed. This file dispatches messages and serves pieces;
/// Node.Orders.cs obeys the supernode, and Node.Lifetime.cs crashes and repairs the disk.
/// </summary>
internal sealed partial class Node : IMachine
{
    private const int NoPlace = -1;
    private const double SecondsPerHour = 3600;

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
    private OpenBlobs _openBlobs = OpenBlobs.All;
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

    /// <summary>How many disks the node has lost.</summary>
    public int Life { get; private set; }

    /// <summary>The place that it holds; -1 unless it is active.</summary>
    public int Place { get; private set; } = NoPlace;

    /// <summary>
    /// Why the node is out of service, if it is. It then leaves its disk alone, and counts as silent.
    /// </summary>
    public string? DiskProblem { get; private set; }

    public bool IsUp => State is NodeState.Active or NodeState.Spare;

    /// <summary>The supernode has yet to acknowledge a crash, a repair, a start or damage.</summary>
    public bool HasUnacknowledgedReport => _reporter is { HasUnacknowledgedReport: true };

    /// <summary>Meaningful while the node is up.</summary>
    public Aging Aging => _aging;

    /// <summary>Meaningful while the node is crashed.</summary>
    public Duration RepairedAt => _repairedAt;

    /// <summary>Its share of full speed if wear did not slow it too.</summary>
    public double TopSpeed => 1 / _slowness;

    // Real bytes push modelled ones out rather than overfill the disk.
    private double Fill => Math.Min(1, (double)(_modelledBytes + _disk.Bytes) / _profile.Capacity);

    private double Speed => 1 / (_aging.Stress * _slowness);

    private StatusReporter StatusReporter => _reporter ??= new StatusReporter(_settings, _context);

    public NodeStats Stats()
    {
        if (!IsUp)
            return new NodeStats(_id, Fill: 0, StoredBytes: 0, Wear: 0, Hazard: 0) { DiskProblem = DiskProblem };
        var now = _context.Now;
        var wear = _aging.WearAt(now);
        var hazardPerSecond = _aging.HazardBetween(now, now + Duration.FromSeconds(1));
        return new NodeStats(_id, Fill, _disk.Bytes, wear, hazardPerSecond * SecondsPerHour * Duration.HoursPerYear);
    }

    /// <summary>
    /// Starts a node while the cluster may be running: restores its state from the disk label, and tells the supernode.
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

    /// <summary>Ends random crashes, so that a checker can let the cluster come to rest.</summary>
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
                AnswerRollCall(from, need);
                break;
            case Dispersals reply:
                _coordinator?.CountAnswer(reply.Rebuild, reply.Seat, available: true);
                break;
            case Down reply:
                _coordinator?.CountAnswer(reply.Rebuild, reply.Seat, available: false);
                break;
            case HelpRecover help when State == NodeState.Active && !_collapsed:
                _coordinator ??= new Coordinator(_settings, _context);
                _coordinator.Help(help, Speed);
                break;
            case StopRecover stop:
                StopCoordinating(stop);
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
                ChangeSlowness(slow.Factor);
                break;
            case Collapse collapse when collapse.Serial is null || collapse.Serial > _serial:
                StopWork(collapse.Serial ?? long.MaxValue);
                break;
            case Reopen reopen:
                Reopen(reopen.Serial);
                break;
        }
    }

    // A node that was repaired before its place was refilled is empty, so it answers DOWN like a crashed one.
    private void AnswerRollCall(NodeId coordinator, NeedDispersals need)
    {
        var (rebuild, seat) = need;
        var holdsSeat = State == NodeState.Active && Place == _settings.Layout.Members(rebuild.Committee)[seat];
        _context.Send(coordinator, holdsSeat ? new Dispersals(rebuild, seat) : new Down(rebuild, seat));
    }

    // The supernode is told the new ends, or it would take the work for overdue, or credit too much of it.
    private void ChangeSlowness(double slowness)
    {
        if (_reconciler?.Stretch(slowness / _slowness) == true)
            _context.Send(NodeId.Supernode, new Working(_serial, _reconciler.TimeLeft));
        _slowness = slowness;
        _coordinator?.ChangeSpeed(Speed);
        _coordinator?.Announce();
    }

    private void StopCoordinating(StopRecover stop)
    {
        var progress = _coordinator?.Stop(stop) ?? [];
        if (stop.Report.Count > 0)
            _context.Send(NodeId.Supernode, new RecoverStopped(stop.Serial, progress));
    }

    private void SayHello() =>
        StatusReporter.Announce(new Hello(State == NodeState.New ? null : Life, _unconfirmedBoot ?? 0));

    private void Store(NodeId from, StorePiece store)
    {
        if (!Striping.IsSound(store.Key, store.Piece))
            return;
        var holdsPlace = State == NodeState.Active && Place == store.Place;
        var result = StoreResult.NotTheHolder;
        if (holdsPlace && !_collapsed && _openBlobs.AcceptsPiecesOf(store.Key.Blob))
            result = TryWrite(store) ? StoreResult.Stored : StoreResult.DiskFull;
        UpdateStress();
        _context.Send(from, new PieceStored(store.Request, store.Key, result));
    }

    private bool TryWrite(StorePiece store) =>
        _disk.TryWrite(store.Key, store.Piece)
        && (store.Description is not { } description || _disk.TryDescribe(store.Key.Dispersal, description));

    /// <summary>Null unless the piece passes its checksum. A corrupt one is deleted and reported.</summary>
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
