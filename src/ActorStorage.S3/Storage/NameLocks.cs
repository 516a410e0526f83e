namespace ActorStorage.S3.Storage;

/// <summary>
/// Shared and exclusive locks on names, for the operations that take several calls to the catalog. A cluster has one
/// gateway at a time, so locks in its memory are enough.
/// </summary>
internal sealed class NameLocks(TimeSpan longestWait)
{
    private readonly Dictionary<string, Holders> _held = [];

    public async Task<IDisposable> TakeAsync(string name, bool exclusive, CancellationToken cancellation)
    {
        using var waiting = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        waiting.CancelAfter(longestWait);
        while (TryTake(name, exclusive) is { } freed)
        {
            await freed.WaitAsync(waiting.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            cancellation.ThrowIfCancellationRequested();
            if (waiting.IsCancellationRequested)
                throw new S3Exception(
                    409,
                    "OperationAborted",
                    "A conflicting operation is still under way. Try again."
                );
        }
        return new Held(this, name);
    }

    /// <returns>Null if the lock was taken; otherwise a task that completes when it is freed.</returns>
    private Task? TryTake(string name, bool exclusive)
    {
        lock (_held)
        {
            if (!_held.TryGetValue(name, out var holders))
                _held[name] = holders = new Holders(exclusive);
            else if (exclusive || holders.Exclusive)
                return holders.Freed.Task;
            holders.Count++;
            return null;
        }
    }

    private void Release(string name)
    {
        lock (_held)
        {
            if (--_held[name].Count == 0 && _held.Remove(name, out var holders))
                holders.Freed.SetResult();
        }
    }

    private sealed record Holders(bool Exclusive)
    {
        public int Count { get; set; }

        public TaskCompletionSource Freed { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }

    private sealed class Held(NameLocks locks, string name) : IDisposable
    {
        public void Dispose() => locks.Release(name);
    }
}
