using ActorStorage.Protocol;
using ActorStorage.Protocol.Storage;
using Microsoft.Data.Sqlite;

namespace ActorStorage.Cluster.Disks;

/// <summary>
/// Reads a disk of either version while no node runs on it, as far as it can be read. It changes nothing.
/// </summary>
internal sealed class DiskReader : IDisposable
{
    private readonly DiskDatabase? _database;
    private readonly Dictionary<PieceKey, long> _rows = [];
    private readonly Dictionary<PieceKey, FileInfo> _files = [];

    /// <param name="owner">Null for a disk of version 1.</param>
    public DiskReader(string folder, DiskOwner? owner)
    {
        Folder = folder;
        if (owner is null || LabelFile.Read(folder) is { Upgrading: true })
            _files = PieceFiles.In(folder, prefix: "").ToDictionary();
        if (owner is not { } known)
            return;
        foreach (var (key, file) in new PieceFiles(folder, known).List())
            _files[key] = file;

        var path = Path.Combine(folder, DiskDatabase.Name);
        try
        {
            // Damage may hide the owner, and leave the rows readable.
            if (!File.Exists(path) || DiskIdentity.OwnerOfDatabase(folder)?.WhyUnusableBy(known) is not null)
                return;
            _database = DiskDatabase.OpenToRead(path);
            foreach (var (number, row) in _database.Rows(withBytes: false))
                _rows[row.Key] = number;
            IsDamaged = _database.HasUnreadableRows;
        }
        catch (SqliteException)
        {
            IsDamaged = true;
        }
    }

    public string Folder { get; }

    /// <summary>Part or all of its database cannot be read.</summary>
    public bool IsDamaged { get; }

    /// <summary>The keys of the disk's pieces and descriptions.</summary>
    public IEnumerable<PieceKey> Keys => _rows.Keys.Concat(_files.Keys);

    /// <returns>Null unless the piece is there and passes its checksum.</returns>
    public byte[]? ReadSound(PieceKey key)
    {
        byte[]? piece = null;
        if (_files.TryGetValue(key, out var file))
            piece = PieceFiles.Read(file.FullName, PieceFiles.LengthOf(file));
        else if (_rows.TryGetValue(key, out var number))
            piece = Assertion.NotNull(_database).TryRead(number);
        return piece is not null && Striping.IsSound(key, piece) ? piece : null;
    }

    public void Dispose() => _database?.Dispose();
}
