using ActorStorage.Protocol.Hosting;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Protocol.Nodes;

/// <summary>
/// Makes a disk match a manifest: drops what does not belong, and copies or rebuilds each piece that is missing or
/// corrupt. An install, a scrub, a repair, a delete and a move are all this one job.
/// </summary>
internal sealed class Reconciler
{
    private const int StripesInFlight = 4;
    private const int SilencesBeforeGivingUp = 8;

    // A long scrub pauses after this much, so that the node keeps answering.
    private const long BytesReadInOneTurn = 16 << 20;

    private readonly NodeId _self;
    private readonly ProtocolSettings _settings;
    private readonly IMachineContext _context;
    private readonly IDisk _disk;
    private readonly Action<Order, Outcome> _finished;
    private readonly IAlarm _alarm;
    private readonly StripeFetcher _fetcher;
    private Job? _job;
    private bool _advancing;

    public Reconciler(
        NodeId self, ProtocolSettings settings, IMachineContext context, IDisk disk, Action<Order, Outcome> finished)
    {
        (_self, _settings, _context, _disk, _finished) = (self, settings, context, disk, finished);
        _alarm = context.NewAlarm(Advance);
        _fetcher = new StripeFetcher(settings, context);
    }

    public bool IsBusy => _job is not null;

    public Duration TimeLeft => Duration.Max(Duration.Zero, _job!.StartsAt - _context.Now);

    /// <param name="wait">The modelled time of an install. The bytes come after it, so none counts before it is over.</param>
    public void Begin(Order order, Duration wait)
    {
        _job = new Job(order, _context.Now + wait);
        DropUnwanted(order.Manifest, changesPlace: order is Contents or InitSpare);
        if (wait > Duration.Zero)
            _alarm.Set(wait);
        else
            Advance();
    }

    public void Receive(NodeId from, PieceRead piece) => _fetcher.Receive(from, piece);

    public void Cancel()
    {
        _job = null;
        _alarm.Cancel();
        _fetcher.CancelAll();
    }

    private void DropUnwanted(Manifest manifest, bool changesPlace)
    {
        foreach (var dispersal in manifest.Drop)
            _disk.Drop(dispersal);
        if (!manifest.Complete || _disk.Bytes == 0)
            return;
        var wanted = manifest.Hold.Select(holding => holding.Key).ToHashSet();
        var unnamed = _disk.Dispersals.Where(held => !wanted.Contains(held));
        foreach (var dispersal in unnamed.Where(held => changesPlace || !manifest.Open.Keeps(held.Blob)))
            _disk.Drop(dispersal);
    }

    private void Advance()
    {
        // A fetch with no source ends at once, from inside the loop below.
        if (_advancing || _job is not { } job)
            return;
        _advancing = true;
        var manifest = job.Order.Manifest;
        long bytesRead = 0;
        while (job.HasMore && job.InFlight < StripesInFlight && bytesRead < BytesReadInOneTurn)
        {
            var (holding, stripe) = (manifest.Hold[job.Holding], job.Stripe++);
            if (job.Stripe == _settings.Stripes(holding.BlobLength))
                (job.Holding, job.Stripe) = (job.Holding + 1, 0);
            var key = new PieceKey(holding.Key.Blob, holding.Key.Index, stripe);
            var length = _settings.PieceLength(_settings.StripeLength(holding.BlobLength, stripe));
            bytesRead += manifest.Verify ? length : 0;
            if (!Has(key, length, manifest.Verify))
                Fetch(job, holding, key);
        }
        _advancing = false;
        if (job.InFlight > 0)
            return;
        if (job.HasMore)
        {
            _alarm.Set(Duration.Zero);
            return;
        }
        _job = null;
        _finished(job.Order, new Outcome(job.Written, job.DiskFull, job.Silences > 0, [.. job.Lost]));
    }

    private bool Has(PieceKey key, int length, bool verify)
    {
        if (_disk.LengthOf(key) == length && (!verify || (_disk.Read(key) is { } piece && Striping.IsSound(key, piece))))
            return true;
        // Otherwise a later check that only looks for the piece would take a corrupt one for good.
        _disk.Delete(key);
        return false;
    }

    private void Fetch(Job job, Holding holding, PieceKey key)
    {
        job.InFlight++;
        var others = holding.Sources.Where(source => source.Node != _self);
        _fetcher.Fetch(key.Blob, holding.BlobLength, key.Stripe, others, key.Index, stripe =>
        {
            job.InFlight--;
            if (stripe.Result == FetchResult.TooFewPieces)
                job.Lost.Add(key.Blob);
            else if (stripe.Result == FetchResult.SourcesSilent)
                job.Silences++;
            else if (_disk.TryWrite(key, stripe.Piece(key.Index)))
                job.Written++;
            else
                job.DiskFull = true;
            Advance();
        });
    }

    private sealed record Job(Order Order, Duration StartsAt)
    {
        public int Holding { get; set; }

        public int Stripe { get; set; }

        public int InFlight { get; set; }

        public int Written { get; set; }

        public int Silences { get; set; }

        public bool DiskFull { get; set; }

        public SortedSet<long> Lost { get; } = [];

        public bool HasMore => Holding < Order.Manifest.Hold.Count && !DiskFull && Silences < SilencesBeforeGivingUp;
    }
}
