namespace ActorStorage.S3.Storage;

/// <summary>
/// An upper bound on what an account holds: every write adds to it, failed or not, and nothing takes from it. So the
/// catalog, which has the truth, is counted only when the bound says that a write does not fit.
/// </summary>
internal sealed class QuotaTracker
{
    private readonly Lock _lock = new();
    private long? _counted;
    private long _endedBeforeCount;
    private long _ended;
    private long _underWay;

    /// <returns>Null when it may not fit.</returns>
    public IDisposable? TryReserve(long bytes, long? quota)
    {
        lock (_lock)
        {
            // The bound is null before the first count, so that no write is known to fit a quota.
            var upperBound = _counted + (_ended - _endedBeforeCount) + _underWay;
            var fits = quota is null || upperBound + bytes <= quota;
            if (!fits)
                return null;
            _underWay += bytes;
            return new Reservation(this, bytes);
        }
    }

    public async Task RecountAsync(Func<Task<long>> count)
    {
        long ended;
        lock (_lock)
            ended = _ended;
        var counted = await count();
        lock (_lock)
        {
            _counted = counted;
            _endedBeforeCount = ended;
        }
    }

    private void End(long bytes)
    {
        lock (_lock)
        {
            _underWay -= bytes;
            _ended += bytes;
        }
    }

    private sealed class Reservation(QuotaTracker tracker, long bytes) : IDisposable
    {
        public void Dispose() => tracker.End(bytes);
    }
}
