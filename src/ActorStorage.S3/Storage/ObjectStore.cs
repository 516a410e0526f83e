using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using ActorStorage.Emulation.Clients;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Storage;
using ActorStorage.S3.Accounts;

namespace ActorStorage.S3.Storage;

/// <summary>
/// A cluster's files, with what every S3 operation shares: look-ups, locks and the count against quotas.
/// </summary>
/// <param name="patience">How long a call to the cluster may go unanswered.</param>
internal sealed class ObjectStore(IFileStore files, TimeSpan patience)
{
    private const int FilesAtOnce = 1024;

    private readonly ConcurrentDictionary<string, QuotaTracker> _quotas = [];

    public TimeSpan Patience => patience;

    public IFileStore Files { get; } = new TimeoutStore(files, patience);

    public NameLocks Locks { get; } = new(patience);

    public async Task<StoredFile?> FindAsync(string name, CancellationToken cancellation) =>
        await FirstUnderAsync(name, cancellation) is { } file && file.Name == name ? file : null;

    public async Task<StoredFile?> FirstUnderAsync(string prefix, CancellationToken cancellation) =>
        await Files.ListAsync(prefix, 1, cancellation) is [var file] && IsUnder(prefix, file) ? file : null;

    public async IAsyncEnumerable<StoredFile> UnderAsync(
        string prefix,
        [EnumeratorCancellation] CancellationToken cancellation
    )
    {
        for (var first = prefix; ;)
        {
            var batch = await BatchAsync(prefix, first, FilesAtOnce, cancellation);
            foreach (var file in batch)
                yield return file;
            if (batch.Count < FilesAtOnce)
                yield break;
            first = After(batch[^1].Name);
        }
    }

    /// <returns>Fewer than the most only when no more have the prefix.</returns>
    public async Task<List<StoredFile>> BatchAsync(
        string prefix,
        string first,
        int most,
        CancellationToken cancellation
    ) => [.. (await Files.ListAsync(first, most, cancellation)).TakeWhile(file => IsUnder(prefix, file))];

    /// <summary>The very next name in the catalog's order.</summary>
    public static string After(string name) => name + '\0';

    /// <summary>A file that is not there counts as removed.</summary>
    public async Task RemoveAsync(string name, CancellationToken cancellation)
    {
        try
        {
            await Files.RemoveAsync(name, cancellation);
        }
        catch (StorageException refused) when (refused.ErrorCode == ErrorCode.NotFound) { }
    }

    public async Task RemoveUnderAsync(string prefix, CancellationToken cancellation)
    {
        await foreach (var file in UnderAsync(prefix, cancellation))
            await RemoveAsync(file.Name, cancellation);
    }

    /// <summary>The bytes are those of objects and of unfinished uploads' parts, before coding.</summary>
    public async Task<(int Buckets, long Bytes)> UsageAsync(string account, CancellationToken cancellation)
    {
        var names = new CatalogNames(account);
        var buckets = 0;
        var bytes = 0L;
        await foreach (var marker in UnderAsync(names.Buckets, cancellation))
        {
            var bucket = marker.Name[names.Buckets.Length..];
            buckets++;
            // Parts first: an upload that is completed meanwhile is then counted twice, rather than not at all.
            var held = UnderAsync(names.Parts(bucket), cancellation)
                .Concat(UnderAsync(names.Objects(bucket), cancellation));
            await foreach (var file in held)
                bytes += file.Length;
        }
        return (buckets, bytes);
    }

    /// <summary>Sets bytes aside under the account's quota until the result is disposed.</summary>
    /// <param name="name">The file that they become. One that they replace does not count.</param>
    public async Task<IDisposable> ReserveAsync(
        Account account,
        string name,
        long bytes,
        CancellationToken cancellation
    )
    {
        var tracker = _quotas.GetOrAdd(account.Name, _ => new QuotaTracker());
        if (tracker.TryReserve(bytes, account.QuotaBytes) is { } reserved)
            return reserved;
        var lockName = new CatalogNames(account.Name).Buckets;
        using var counting = await Locks.TakeAsync(lockName, exclusive: true, cancellation);
        await tracker.RecountAsync(async () => (await UsageAsync(account.Name, cancellation)).Bytes);
        var replaced = (await FindAsync(name, cancellation))?.Length ?? 0;
        return tracker.TryReserve(bytes, account.QuotaBytes + replaced)
            ?? throw new S3Exception(
                403,
                "QuotaExceeded",
                $"{bytes} more bytes would take the account past its quota of {account.QuotaBytes} bytes."
            );
    }

    private static bool IsUnder(string prefix, StoredFile file) =>
        file.Name.StartsWith(prefix, StringComparison.Ordinal);
}
