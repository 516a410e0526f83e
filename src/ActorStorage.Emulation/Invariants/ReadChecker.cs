using ActorStorage.Emulation.Clients;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Emulation.Invariants;

/// <summary>
/// Stands between the clients and the cluster, keeps a copy of all that they store, and judges every read.
/// </summary>
internal sealed class ReadChecker(IFileStore files, Action<StoredFile> acknowledged, ReportViolation report)
    : IFileStore
{
    private readonly ClientHistory _history = new();

    /// <summary>Every name that a client has used.</summary>
    public IEnumerable<string> Names => _history.Names;

    public int Unanswered { get; private set; }

    public async Task<StoredFile> PutAsync(
        string name,
        Stream bytes,
        Func<IReadOnlyDictionary<string, string>>? attributes,
        CancellationToken cancellation
    )
    {
        using var copy = new MemoryStream();
        bytes.CopyTo(copy);
        copy.Position = 0;
        var change = _history.Begin(name, deletes: false);
        change.Bytes = copy.ToArray();
        var file = await CountedAsync(files.PutAsync(name, copy, attributes, cancellation));
        change.Acknowledged = _history.Tick();
        acknowledged(file);
        return file;
    }

    public async Task<IOpenFile> OpenAsync(string name, CancellationToken cancellation)
    {
        var begun = _history.Tick();
        try
        {
            var open = await CountedAsync(files.OpenAsync(name, cancellation));
            return new CheckedFile(this, open, _history.VisibleTo(name, begun).FindAll(change => !change.Deletes));
        }
        catch (StorageException refused) when (refused.ErrorCode == ErrorCode.NotFound)
        {
            CheckAbsent(name, begun);
            throw;
        }
    }

    public async Task RemoveAsync(string name, CancellationToken cancellation)
    {
        var change = _history.Begin(name, deletes: true);
        await CountedAsync(RemovedAsync());
        change.Acknowledged = _history.Tick();

        async Task<bool> RemovedAsync()
        {
            await files.RemoveAsync(name, cancellation);
            return true;
        }
    }

    public async Task<StoredFile> JoinAsync(
        string name,
        IReadOnlyList<FileVersion> parts,
        IReadOnlyDictionary<string, string> attributes,
        CancellationToken cancellation
    )
    {
        ClientHistory.Change[] changes =
        [
            .. parts.Select(part => _history.Begin(part.Name, deletes: true)),
            _history.Begin(name, deletes: false),
        ];
        var file = await CountedAsync(files.JoinAsync(name, parts, attributes, cancellation));
        Array.ForEach(changes, change => change.Acknowledged = _history.Tick());
        return file;
    }

    public Task<IReadOnlyList<StoredFile>> ListAsync(string first, int most, CancellationToken cancellation) =>
        CountedAsync(files.ListAsync(first, most, cancellation));

    private void CheckAbsent(string name, long readBegun)
    {
        if (!_history.VisibleTo(name, readBegun).Exists(change => change.Deletes))
            report(Invariant.Reads, $"{name} was acknowledged and never deleted, but is not found");
    }

    private void CheckBytes(string name, List<ClientHistory.Change> visible, long length, long offset, byte[] read)
    {
        var explained = visible.Exists(put =>
            put.Bytes is not { } bytes || (bytes.Length == length && bytes.AsSpan((int)offset).StartsWith(read))
        );
        if (!explained)
            report(Invariant.Reads, $"a read of {name} gave {(visible.Count == 0 ? "a deleted file" : "wrong bytes")}");
    }

    private async Task<T> CountedAsync<T>(Task<T> request)
    {
        Unanswered++;
        try
        {
            return await request;
        }
        finally
        {
            Unanswered--;
        }
    }

    private sealed class CheckedFile(ReadChecker checker, IOpenFile open, List<ClientHistory.Change> visible)
        : IOpenFile
    {
        public StoredFile File => open.File;

        public async Task CopyToAsync(Stream target, long offset, long length, CancellationToken cancellation) =>
            target.Write(await checker.CountedAsync(ReadAsync(offset, length, cancellation)));

        public Task<int> CountWholeDispersalsAsync(CancellationToken cancellation) =>
            checker.CountedAsync(open.CountWholeDispersalsAsync(cancellation));

        public void Dispose() => open.Dispose();

        private async Task<byte[]> ReadAsync(long offset, long length, CancellationToken cancellation)
        {
            using var copy = new MemoryStream();
            byte[] read;
            try
            {
                await open.CopyToAsync(copy, offset, length, cancellation);
            }
            finally
            {
                // Even a read that fails half-way must not have given wrong bytes.
                read = copy.ToArray();
                checker.CheckBytes(File.Name, visible, File.Length, offset, read);
            }
            if (read.Length != length)
                checker.ReportWrongLength(File.Name);
            return read;
        }
    }

    private void ReportWrongLength(string name) =>
        report(Invariant.Reads, $"a read of {name} ended well with the wrong length");
}
