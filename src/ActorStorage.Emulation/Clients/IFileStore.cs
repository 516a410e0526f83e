using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Emulation.Clients;

/// <summary>
/// A cluster's files, as its users see them. Failures are <see cref="StorageException"/>s. Names are opaque text.
/// </summary>
internal interface IFileStore
{
    /// <summary>Replaces any file of that name, all at once and only after the last byte is in place.</summary>
    /// <param name="attributes">
    /// Called when the stream has ended. If it or the stream throws, nothing is stored.
    /// </param>
    Task<StoredFile> PutAsync(
        string name,
        Stream bytes,
        Func<IReadOnlyDictionary<string, string>>? attributes,
        CancellationToken cancellation
    );

    /// <summary>The file stays readable until it is closed, even if it is replaced or removed meanwhile.</summary>
    Task<IOpenFile> OpenAsync(string name, CancellationToken cancellation);

    Task RemoveAsync(string name, CancellationToken cancellation);

    /// <summary>
    /// Turns stored files into the parts of one file, without moving their bytes. Their own names disappear.
    /// </summary>
    Task<StoredFile> JoinAsync(
        string name,
        IReadOnlyList<FileVersion> parts,
        IReadOnlyDictionary<string, string> attributes,
        CancellationToken cancellation
    );

    /// <summary>Files from this name on, itself included, in the order of their names' UTF-8 bytes.</summary>
    Task<IReadOnlyList<StoredFile>> ListAsync(string first, int most, CancellationToken cancellation);
}

internal interface IOpenFile : IDisposable
{
    StoredFile File { get; }

    /// <summary>Every byte written has passed its checksum. A failure may come after some have been written.</summary>
    Task CopyToAsync(Stream target, long offset, long length, CancellationToken cancellation);

    /// <summary>
    /// Reads the whole file, and every piece of every dispersal. The supernode is told of any damage.
    /// </summary>
    /// <returns>How many dispersals gave all their pieces, for the file's worst part.</returns>
    Task<int> CountWholeDispersalsAsync(CancellationToken cancellation);
}
