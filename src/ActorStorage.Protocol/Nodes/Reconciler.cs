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
        NodeId self,
        ProtocolSettings settings,
        IMachineContext context,
        IDisk disk,
        Action<Order, Outcome> finished
    )
    {
        _self = self;
        _settings = settings;
        _context = context;
        _disk = disk;
        _finished = finished;
        _alarm = context.NewAlarm(Advance);
        _fetcher = new StripeFetcher(settings, context);
    }

    public bool IsBusy => _job is not null;

    public Duration TimeLeft => Duration.Max(Duration.Zero, Assertion.NotNull(_job).StartsAt - _context.Now);

    /// <summary>Stretches what is left of an install's modelled time by a factor.</summary>
    /// <returns>False if no install is waiting.</returns>
    public bool Stretch(double factor)
    {
        if (_job is null || TimeLeft == Duration.Zero)
            return false;
        var left = TimeLeft * factor;
        _job = _job with { StartsAt = _context.Now + left };
        _alarm.Set(left);
        return true;
    }

    /// <summary>What is left of an install of the same place, if that is more than the order allows for.</summary>
    public Duration? LongerInstallThan(Contents order) =>
        _job?.Order is Contents running && running.Place == order.Place && TimeLeft > order.InstallTime
            ? TimeLeft
            : null;

    /// <param name="wait">
    /// The modelled time of an install. The bytes come after it, so none counts before it is over.
    /// </param>
    public void Begin(Order order, Duration wait)
    {
        Assertion.That(!IsBusy, "the previous order has ended or been cancelled");
        _job = new Job(order, _context.Now + wait);
        DropUnwanted(order.Manifest, changesPlace: order is Contents or InitSpare);
        // Mending may take long, and meanwhile the supernode must not count these dispersals.
        if (order is not Contents && order.Manifest.Complete && MissingOf(order.Manifest) is [_, ..] missing)
            _context.Send(NodeId.Supernode, new Lacking(order.Serial, missing));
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
        if (!manifest.Complete || _disk.IsEmpty)
            return;
        if (changesPlace && manifest.Hold.Count == 0)
        {
            _disk.Clear();
            return;
        }
        var wanted = manifest.Hold.Select(entry => entry.Key).ToHashSet();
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
        long bytesRead = 0;
        while (job.HasMore && job.InFlight < StripesInFlight && bytesRead < BytesReadInOneTurn)
            bytesRead += TakeNextPiece(job);
        _advancing = false;

        if (job.InFlight > 0)
            return;
        if (job.HasMore)
        {
            _alarm.Set(Duration.Zero);
            return;
        }
        _job = null;
        var missing = MissingOf(job.Order.Manifest);
        _finished(job.Order, new Outcome(job.Written, job.DiskFull, job.Silences > 0, [.. job.Lost.Values], missing));
    }

    /// <returns>How many bytes it read from the disk.</returns>
    private int TakeNextPiece(Job job)
    {
        var entry = job.Order.Manifest.Hold[job.EntryIndex];
        var stripe = job.Stripe++;
        var stripes = _settings.Stripes(entry.Blob.Length);
        if (job.Stripe >= stripes)
        {
            job.EntryIndex++;
            job.Stripe = 0;
        }

        // A lost blob can be found again, which must not rest on pieces that nobody has read.
        var verify = job.Order.Manifest.Verify || entry.IsLost;
        if (stripe == 0 && _disk.DescribedVersion(entry.Key, verify) != entry.Blob.Version)
            job.DiskFull |= !_disk.TryDescribe(entry.Key, entry.Blob);
        if (stripes == 0)
            return 0;

        var key = new PieceKey(entry.Key.Blob, entry.Key.Index, stripe);
        var length = PieceLength(entry, stripe);
        if (!Has(key, length, verify))
            Fetch(job, entry, key);
        return verify ? length : 0;
    }

    private int PieceLength(ManifestEntry entry, int stripe) =>
        _settings.PieceLength(_settings.StripeLength(entry.Blob.Length, stripe));

    /// <summary>By the disk's index, from which every piece that was found corrupt has been deleted.</summary>
    private long[] MissingOf(Manifest manifest) =>
        [.. manifest.Hold.Where(entry => !IsWhole(entry)).Select(entry => entry.Key.Blob)];

    private bool IsWhole(ManifestEntry entry)
    {
        for (var stripe = 0; stripe < _settings.Stripes(entry.Blob.Length); stripe++)
        {
            if (_disk.LengthOf(new PieceKey(entry.Key.Blob, entry.Key.Index, stripe)) != PieceLength(entry, stripe))
                return false;
        }
        return true;
    }

    private bool Has(PieceKey key, int length, bool verify)
    {
        if (_disk.LengthOf(key) == length && (!verify || IsSound(key)))
            return true;
        // Otherwise a later check that only looks for the piece would take a corrupt one for good.
        _disk.Delete(key);
        return false;
    }

    private bool IsSound(PieceKey key) => _disk.Read(key) is { } piece && Striping.IsSound(key, piece);

    private void Fetch(Job job, ManifestEntry entry, PieceKey key)
    {
        // A silent source must not hold up an order for the sake of a blob that is lost anyway.
        var others = entry.Sources.Where(source => source.Node != _self && (source.Reachable || !entry.IsLost));
        job.InFlight++;
        _fetcher.Fetch(key.Blob, entry.Blob.Length, key.Stripe, others, new FetchGoal(key.Index), stripe =>
        {
            job.InFlight--;
            if (stripe.Result == FetchResult.Complete)
                Write(job, key, stripe.Piece(key.Index));
            else if (!entry.IsLost && stripe.Result == FetchResult.TooFewPieces)
                job.Lost[key.Blob] = new BlobDamage(key.Blob, stripe.Lacking());
            else if (!entry.IsLost)
                job.Silences++;
            Advance();
        });
    }

    private void Write(Job job, PieceKey key, byte[] piece)
    {
        if (_disk.TryWrite(key, piece))
            job.Written++;
        else
            job.DiskFull = true;
    }

    private sealed record Job(Order Order, Duration StartsAt)
    {
        public int EntryIndex { get; set; }

        public int Stripe { get; set; }

        public int InFlight { get; set; }

        public int Written { get; set; }

        public int Silences { get; set; }

        public bool DiskFull { get; set; }

        public SortedDictionary<long, BlobDamage> Lost { get; } = [];

        public bool HasMore =>
            EntryIndex < Order.Manifest.Hold.Count && !DiskFull && Silences < SilencesBeforeGivingUp;
    }
}
