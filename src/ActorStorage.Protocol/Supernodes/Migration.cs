using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Hosting;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.State;

namespace ActorStorage.Protocol.Supernodes;

/// <summary>
/// Once a period, asks the nodes how worn they are and moves data as the wear model's equation (16) says.
/// </summary>
internal sealed class Migration
{
    private readonly SupernodeContext _context;
    private readonly MigrationSettings _settings;
    private readonly OrderDispatcher _dispatcher;
    private readonly DispersalMover _mover;
    private readonly IAlarm _alarm;
    private readonly double?[] _wear;
    private long _round;
    private int _unanswered;

    public Migration(SupernodeContext context, MigrationSettings settings, OrderDispatcher dispatcher)
    {
        _context = context;
        _settings = settings;
        _dispatcher = dispatcher;
        _mover = new DispersalMover(context, dispatcher);
        _alarm = context.NewAlarm(Survey);
        _wear = new double?[context.Settings.Active];
    }

    private ClusterState State => _context.State;

    // Each round stands for the period around it, so it comes half-way through one. The periods are counted on the
    // cluster's clock, so that frequent takeovers neither put rounds off nor add any.
    public void Begin()
    {
        var period = _settings.Period.Milliseconds;
        var intoPeriod = State.Epoch == 1 ? 0 : _context.Host.Now.Milliseconds % period;
        var untilMiddle = (_settings.Period * 0.5).Milliseconds - intoPeriod;
        _alarm.Set(new Duration(untilMiddle >= 0 ? untilMiddle : untilMiddle + period));
    }

    public void Receive(NodeId from, Surveyed answer)
    {
        if (answer.Round != _round || !State.Knows(from))
            return;
        if (State[from] is not { Role: Role.Active, Place: var place } || _wear[place] is not null)
            return;
        _wear[place] = answer.Wear;
        if (--_unanswered == 0)
            MoveData();
    }

    private void Survey()
    {
        // The last round goes ahead without those that never answered.
        if (_unanswered > 0)
            MoveData();
        _alarm.Set(_settings.Period);
        _round = _context.Serials.Next();
        _unanswered = 0;
        Array.Clear(_wear);
        foreach (var place in Enumerable.Range(0, _wear.Length).Where(TakesPart))
        {
            _unanswered++;
            _context.Host.Send(State.Places[place].Holder, new Survey(_round));
        }
    }

    private bool TakesPart(int place) => State.IsServed(place) && State.Places[place].Recovery is null;

    private long CapacityOf(int place) => _context.Settings.ProfileOf(State.Places[place].Holder).Capacity;

    private void MoveData()
    {
        var disks = Enumerable
            .Range(0, _wear.Length)
            .Where(place => _wear[place] is not null && TakesPart(place))
            .Select(place => new WornDisk(
                place,
                CapacityOf(place),
                State.BytesOf(place) + _mover.BytesBoundFor(place),
                _wear[place].GetValueOrDefault()
            ));
        var modelled = Array.ConvertAll(State.Places, place => place.ModelledBytes);
        // No place can hold more than one piece of every stripe.
        var mostInOnePlace = _context.Settings.Layout.HasEveryCommittee
            ? modelled.Sum(bytes => (double)bytes) / _context.Settings.Dispersals
            : 0;
        var shifts = new List<Shift>();
        var linkBytes = _settings.BytesPerSecond * _settings.Period.Milliseconds / 1000;
        foreach (var flow in MigrationFlows.Between([.. disks], linkBytes))
        {
            var realShare = (double)State.Catalog.BytesOf(flow.FromPlace) / Math.Max(1, State.BytesOf(flow.FromPlace));
            var real = (long)(flow.Bytes * realShare);
            var room = Math.Min(mostInOnePlace - modelled[flow.ToPlace], RoomAt(flow.ToPlace, modelled));
            var bytes = (long)Math.Min(Math.Min(flow.Bytes - real, modelled[flow.FromPlace]), room);
            if (bytes > 0)
            {
                shifts.Add(flow with { Bytes = bytes });
                modelled[flow.FromPlace] -= bytes;
                modelled[flow.ToPlace] += bytes;
            }
            _mover.Move(flow with { Bytes = real }, RoomAt(flow.ToPlace, modelled));
        }
        if (shifts.Count == 0)
            return;
        _context.Record(new ModelledDataMoved(shifts));
        foreach (var place in shifts.SelectMany(shift => new[] { shift.FromPlace, shift.ToPlace }).Distinct())
            _dispatcher.Add(place, PendingWork.Update);
    }

    private long RoomAt(int place, long[] modelled) =>
        CapacityOf(place) - modelled[place] - State.Catalog.BytesOf(place) - _mover.BytesBoundFor(place);
}
