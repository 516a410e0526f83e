using ActorStorage.Emulation.Clients;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Storage;
using ActorStorage.S3.Bodies;

namespace ActorStorage.S3.Storage;

/// <summary>
/// Gives up on a cluster that stands still, so that a client gets an error before its own time-out. A transfer that has
/// begun gets twice the time, which lets it outlast a node that has fallen silent. Waiting for the client does not
/// count.
/// </summary>
internal sealed class TimeoutStore(IFileStore files, TimeSpan patience) : IFileStore
{
    public Task<StoredFile> PutAsync(
        string name,
        Stream bytes,
        Func<IReadOnlyDictionary<string, string>>? attributes,
        CancellationToken cancellation
    ) =>
        WatchAsync(
            patience,
            watch => files.PutAsync(name, Watched(bytes, watch), attributes, watch.Token),
            cancellation
        );

    public async Task<IOpenFile> OpenAsync(string name, CancellationToken cancellation) =>
        new TimeoutFile(this, await WatchAsync(patience, watch => files.OpenAsync(name, watch.Token), cancellation));

    public Task RemoveAsync(string name, CancellationToken cancellation) =>
        WatchAsync(patience, watch => EndOf(files.RemoveAsync(name, watch.Token)), cancellation);

    public Task<StoredFile> JoinAsync(
        string name,
        IReadOnlyList<FileVersion> parts,
        IReadOnlyDictionary<string, string> attributes,
        CancellationToken cancellation
    ) => WatchAsync(patience, watch => files.JoinAsync(name, parts, attributes, watch.Token), cancellation);

    public Task<IReadOnlyList<StoredFile>> ListAsync(string first, int most, CancellationToken cancellation) =>
        WatchAsync(patience, watch => files.ListAsync(first, most, watch.Token), cancellation);

    private static async Task<bool> EndOf(Task task)
    {
        await task;
        return true;
    }

    private static async Task<T> WatchAsync<T>(
        TimeSpan allowed,
        Func<CancellationTokenSource, Task<T>> work,
        CancellationToken cancellation
    )
    {
        using var watch = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        watch.CancelAfter(allowed);
        try
        {
            return await work(watch);
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            throw new StorageException(ErrorCode.Unavailable);
        }
    }

    private Task<bool> CopyAsync(
        IOpenFile open,
        Stream target,
        long offset,
        long length,
        CancellationToken cancellation
    ) =>
        WatchAsync(
            patience * 2,
            watch => EndOf(open.CopyToAsync(Watched(target, watch), offset, length, watch.Token)),
            cancellation
        );

    private WatchedStream Watched(Stream stream, CancellationTokenSource watch) => new(stream, watch, patience * 2);

    private sealed class TimeoutFile(TimeoutStore store, IOpenFile open) : IOpenFile
    {
        public StoredFile File => open.File;

        public Task CopyToAsync(Stream target, long offset, long length, CancellationToken cancellation) =>
            store.CopyAsync(open, target, offset, length, cancellation);

        public Task<int> CountWholeDispersalsAsync(CancellationToken cancellation) =>
            open.CountWholeDispersalsAsync(cancellation);

        public void Dispose() => open.Dispose();
    }

    private sealed class WatchedStream(Stream stream, CancellationTokenSource watch, TimeSpan allowed)
        : OneWayStream(stream.CanRead ? FileAccess.Read : FileAccess.Write)
    {
        public override async ValueTask<int> ReadAsync(
            Memory<byte> buffer,
            CancellationToken cancellationToken = default
        )
        {
            watch.CancelAfter(Timeout.InfiniteTimeSpan);
            var count = await stream.ReadAsync(buffer, cancellationToken);
            watch.CancelAfter(allowed);
            return count;
        }

        public override async ValueTask WriteAsync(
            ReadOnlyMemory<byte> buffer,
            CancellationToken cancellationToken = default
        )
        {
            watch.CancelAfter(Timeout.InfiniteTimeSpan);
            await stream.WriteAsync(buffer, cancellationToken);
            watch.CancelAfter(allowed);
        }
    }
}
