using ActorStorage.Protocol.Hosting;
using ActorStorage.Protocol.State;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Protocol.Supernodes;

/// <summary>A put or a get that is under way.</summary>
internal abstract class Lease
{
    public Duration Expires { get; set; }
}

/// <param name="generations">Of each place when the put began; -1 where it could not be written to.</param>
internal sealed class WriteLease(Blob blob, long[] generations) : Lease
{
    /// <summary>Its length is not known yet.</summary>
    public Blob Blob => blob;

    public long[] Generations => generations;

    /// <summary>
    /// The places whose holders have restarted since, and so may have lost pieces that they acknowledged.
    /// </summary>
    public SortedSet<int>? Restarted { get; set; }
}

internal sealed class ReadLease(StoredFile file) : Lease
{
    public StoredFile File => file;
}

/// <summary>
/// Keeps the blobs that are being written or read from being taken for orphans. Leases are not journalled: a supernode
/// that takes over knows none, so puts that were under way fail and their pieces are swept up.
/// </summary>
internal sealed class Leases
{
    private readonly SupernodeContext _context;
    private readonly IAlarm _expiry;
    private readonly SortedDictionary<long, Lease> _leases = [];

    // Gone from the catalog, but still being read.
    private readonly SortedDictionary<long, Blob> _retired = [];

    public Leases(SupernodeContext context)
    {
        _context = context;
        _expiry = context.Host.NewAlarm(Expire);
    }

    public void NodeRestarted(NodeId node)
    {
        var place = _context.State.Knows(node) ? _context.State[node].Place : Member.NoPlace;
        foreach (var lease in _leases.Values.OfType<WriteLease>().Where(lease => lease.Blob.Places.Contains(place)))
            (lease.Restarted ??= []).Add(place);
    }

    public void EndAll()
    {
        _leases.Clear();
        _expiry.Cancel();
    }

    /// <summary>Nobody needs this blob's pieces any more.</summary>
    public event Action<Blob>? Abandoned;

    /// <summary>
    /// A retired blob is dropped only where it belongs, so no other place may keep a copy left by a move.
    /// </summary>
    public OpenBlobs OpenBlobsAt(int place) =>
        _leases.Count == 0
            ? new(_context.Serials.Upcoming, [], [])
            : new(
                _context.Serials.Upcoming,
                [.. _leases.Values.OfType<WriteLease>().Select(lease => lease.Blob.Id)],
                [.. _retired.Values.Where(blob => blob.Places.Contains(place)).Select(blob => blob.Id)]
            );

    public T Grant<T>(long id, T lease)
        where T : Lease
    {
        if (_leases.Count == 0)
            _expiry.Set(_context.Settings.Lease);
        _leases[id] = lease;
        Renew<T>(id);
        return lease;
    }

    /// <summary>Extends the lease and returns it; null if it has ended or is of another kind.</summary>
    public T? Renew<T>(long id)
        where T : Lease
    {
        var lease = _leases.GetValueOrDefault(id) as T;
        lease?.Expires = _context.Host.Now + _context.Settings.Lease;
        return lease;
    }

    /// <summary>Where a blob is now: it may have moved, or been retired, since a read began.</summary>
    public Blob Locate(Blob blob) =>
        _context.State.Catalog.FindBlob(blob.Id) ?? _retired.GetValueOrDefault(blob.Id) ?? blob;

    /// <summary>For a blob that has left the catalog: has its pieces dropped once nobody is reading it.</summary>
    public void Retire(Blob blob)
    {
        if (IsBeingRead(blob))
            _retired[blob.Id] = blob;
        else
            Abandoned?.Invoke(blob);
    }

    public void End(long id)
    {
        if (!_leases.Remove(id, out var lease))
            return;
        if (_leases.Count == 0)
            _expiry.Cancel();
        if (lease is WriteLease write && _context.State.Catalog.FindBlob(write.Blob.Id) is null)
            Abandoned?.Invoke(write.Blob);
        foreach (var blob in (lease as ReadLease)?.File.Blobs ?? [])
        {
            if (_retired.Remove(blob.Id, out var retired))
                Retire(retired);
        }
    }

    private bool IsBeingRead(Blob blob) =>
        _leases.Values.OfType<ReadLease>().Any(lease => lease.File.Blobs.Any(part => part.Id == blob.Id));

    private void Expire()
    {
        _expiry.Set(_context.Settings.Lease);
        var expired = _leases.Where(lease => lease.Value.Expires <= _context.Host.Now).ToList();
        foreach (var (id, _) in expired)
            End(id);
    }
}
