using ActorStorage.Protocol.Hosting;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Protocol.Gateways;

/// <summary>
/// A put. A stripe is answered once each of its pieces is on its node's disk, or that node has been given up.
/// </summary>
internal sealed class Upload(ProtocolSettings settings, IMachineContext context, CatalogCaller caller, long id)
    : Transfer(context, caller, id)
{
    private const int TimeoutsBeforeGivingUpANode = 6;

    private readonly SortedDictionary<int, Stripe> _stripes = [];
    private WritePlan _plan = new(0, [], []);
    private IAlarm? _tick;
    private ErrorCode _failure;
    private bool _renewing;
    private bool _sawDiskFail;

    public void Begin() => Call(new OpenWrite(Lease, Blob: 0), reply =>
        {
            if (reply.Plan is { } plan)
            {
                _plan = plan with { Targets = [.. plan.Targets] };
                _tick = Context.NewAlarm(Tick);
                _tick.Set(settings.Timeout);
            }
            _failure = reply.ErrorCode;
            Answer(new(Id, _failure));
        });

    public void Store(PutStripe request)
    {
        var pieces = settings.Encode(_plan.Blob, request.Stripe, request.Bytes.Span);
        var description = request.Description is { } described ? described with { Version = _plan.Blob } : null;
        _stripes[request.Stripe] = new Stripe(request.Request, pieces, description);
        if (_failure == ErrorCode.None)
            SendPieces(request.Stripe);
        AnswerStripes();
    }

    public void Receive(NodeId from, PieceStored stored)
    {
        var index = Array.IndexOf(_plan.Targets, from);
        var isFromTarget = index >= 0 && stored.Key.Dispersal == new DispersalKey(_plan.Blob, index);
        if (!isFromTarget || !_stripes.TryGetValue(stored.Key.Stripe, out var stripe))
            return;
        _sawDiskFail |= stored.Result == StoreResult.DiskFailed;
        if (stored.Result == StoreResult.Stored)
            stripe.Unstored[index] = null;
        else if (stored.Result == StoreResult.DiskFull)
            _failure = ErrorCode.DiskFull;
        else
            GiveUp(index);
        AnswerStripes();
    }

    public void Finish(FinishPut request)
    {
        if (_failure != ErrorCode.None || _stripes.Count > 0)
        {
            Answer(new(request.Request, _failure == ErrorCode.None ? ErrorCode.Unavailable : _failure));
            return;
        }
        _tick?.Cancel();
        var stored = Array.ConvertAll(_plan.Targets, target => target.IsStorage);
        Call(
            new Commit(Lease, _plan.Blob, request.Name, request.Length, request.Checksum, request.Attributes, stored),
            reply => Answer(new(request.Request, reply.ErrorCode, reply.File))
        );
    }

    public override void Close()
    {
        _tick?.Cancel();
        base.Close();
    }

    private void SendPieces(int number)
    {
        for (var index = 0; index < _plan.Targets.Length; index++)
        {
            if (!_plan.Targets[index].IsStorage || _stripes[number].Unstored[index] is not { } piece)
                continue;
            var store = new StorePiece(Id, _plan.Places[index], new PieceKey(_plan.Blob, index, number), piece)
            {
                Description = _stripes[number].Description,
            };
            Context.Send(_plan.Targets[index], store);
        }
    }

    private IEnumerable<int> Awaited(Stripe stripe) =>
        Enumerable
            .Range(0, _plan.Targets.Length)
            .Where(index => _plan.Targets[index].IsStorage && stripe.Unstored[index] is not null);

    private void AnswerStripes()
    {
        var finished = _stripes.Where(entry => _failure != ErrorCode.None || !Awaited(entry.Value).Any()).ToList();
        foreach (var (number, stripe) in finished)
        {
            _stripes.Remove(number);
            Answer(new(stripe.Request, _failure));
        }
    }

    // The supernode has the dispersal rebuilt once the place is served again.
    private void GiveUp(int index)
    {
        _plan.Targets[index] = NodeId.None;
        if (_failure == ErrorCode.None && _plan.Targets.Count(target => target.IsStorage) < settings.Needed)
            _failure = _sawDiskFail ? ErrorCode.DiskFailed : ErrorCode.Unavailable;
    }

    /// <summary>
    /// Once in each time-out: resends unacknowledged pieces, gives up silent nodes and renews the lease.
    /// </summary>
    private void Tick()
    {
        Assertion.NotNull(_tick).Set(settings.Timeout);
        foreach (var (number, stripe) in _stripes)
        {
            if (stripe.Timeouts++ == TimeoutsBeforeGivingUpANode)
                Awaited(stripe).ToList().ForEach(GiveUp);
            else if (stripe.Timeouts > 1)
                SendPieces(number);
        }
        AnswerStripes();
        if (!_renewing)
            Renew();
    }

    private void Renew()
    {
        _renewing = true;
        Call(new OpenWrite(Lease, _plan.Blob), reply =>
        {
            _renewing = false;
            if (reply.Plan is { } plan)
                Enumerable
                    .Range(0, plan.Targets.Length)
                    .Where(index => !plan.Targets[index].IsStorage)
                    .ToList()
                    .ForEach(GiveUp);
            else
                _failure = reply.ErrorCode;
            AnswerStripes();
        });
    }

    private sealed record Stripe(long Request, byte[]?[] Unstored, BlobDescription? Description)
    {
        public int Timeouts { get; set; }
    }
}
