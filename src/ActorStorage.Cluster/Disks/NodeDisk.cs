using ActorStorage.Cluster.Folders;
using ActorStorage.Emulation.Disks;
using ActorStorage.Emulation.Output;
using ActorStorage.Protocol.Storage;
using Microsoft.Data.Sqlite;

namespace ActorStorage.Cluster.Disks;

/// <summary>
/// A node's disk as a folder, in the format of docs/disks.md. Changes gather in memory until <see cref="TrySync"/>, so
/// that many share one sync. Once it is open it never throws: it sets <see cref="Failure"/>, and must then be closed.
/// </summary>
internal sealed class NodeDisk : Disk, IDisposable
{
    /// <summary>A larger piece gets a file of its own, since the database would write it twice.</summary>
    public const int LargestPackedPiece = 64 << 10;

    private const int RowsInOneTransaction = 4096;
    private const int FreeSpaceCacheMilliseconds = 20;

    private readonly string _folder;
    private readonly CodeShape _code;
    private readonly SpaceReserve _reserve;
    private readonly DiskDatabase _database;
    private readonly PieceFiles _files;
    private readonly Dictionary<PieceKey, DiskRow> _unsyncedRows = [];
    private bool _isClearUnsynced;
    private bool _isLabelUnsynced;
    private FileStamps _stamps;
    private (long, DateTime) _labelStamp;
    private long _freeBytes;
    private long _freeKnownUntil;

    private NodeDisk(string folder, DiskOwner owner, long capacity, CodeShape code, SpaceReserve reserve)
        : base(capacity)
    {
        _folder = folder;
        Owner = owner;
        _code = code;
        _reserve = reserve;
        _files = new PieceFiles(folder, owner);
        _database = DiskDatabase.OpenToWrite(Path.Combine(folder, DiskDatabase.Name), owner);
    }

    /// <summary>The I/O error that has ended the use of the disk, if one has.</summary>
    public Exception? Failure { get; private set; }

    public bool HasUnsyncedChanges => _unsyncedRows.Count > 0 || _isClearUnsynced || _isLabelUnsynced;

    public long UnsyncedBytes { get; private set; }

    public override DiskLabel? Label
    {
        get => base.Label;
        set
        {
            base.Label = value;
            _isLabelUnsynced = true;
        }
    }

    /// <summary>
    /// Makes a blank disk if there is none. The caller has seen that the folder's label is not another's.
    /// </summary>
    /// <param name="suspect">Check the whole database first, since it has just failed.</param>
    /// <exception cref="ForeignDiskException">The database is another's.</exception>
    public static NodeDisk Open(
        string folder,
        DiskOwner owner,
        long capacity,
        CodeShape code,
        SpaceReserve reserve,
        bool suspect = false
    )
    {
        Directory.CreateDirectory(folder);
        if (DiskIdentity.OwnerOfDatabase(folder)?.WhyUnusableBy(owner) is { } reason)
            throw new ForeignDiskException(reason);
        if (LabelFile.Read(folder) is null or { Version: LabelFile.FormatVersion, Cluster: null })
        {
            LabelFile.Write(folder, owner);
            FolderSync.Sync(Path.GetDirectoryName(folder)!);
        }
        if (TryLoad() is { } sound)
            return sound;
        DatabaseRepair.Run(folder, owner);
        return TryLoad() ?? throw new IOException($"{DiskDatabase.Name} is damaged, and so is its repaired copy");

        NodeDisk? TryLoad()
        {
            NodeDisk? opened = null;
            try
            {
                opened = new NodeDisk(folder, owner, capacity, code, reserve);
                if (!opened.TryBuildIndex(suspect))
                    return null;
                var disk = opened;
                opened = null;
                return disk;
            }
            catch (SqliteException damage) when (DiskDatabase.IsDamage(damage))
            {
                return null;
            }
            finally
            {
                opened?.Abandon();
            }
        }
    }

    public static bool IsIoError(Exception failure) =>
        failure is IOException or UnauthorizedAccessException or SqliteException;

    /// <summary>Makes every change so far durable.</summary>
    /// <returns>False after a failure, and while the file system has no room even for deleting.</returns>
    public bool TrySync()
    {
        if (Failure is not null || !HasUnsyncedChanges)
            return Failure is null;
        return ChangeDatabase(() => WriteUnsynced(RowsInOneTransaction) || WriteUnsynced(rowsAtOnce: 1));
    }

    /// <summary>Checkpoints the write-ahead log to give its space back. Meant for a disk that has gone idle.</summary>
    public void ShrinkLog() =>
        ChangeDatabase(() =>
        {
            _database.Checkpoint();
            return true;
        });

    /// <summary>
    /// Sets <see cref="Failure"/> if another program has deleted or replaced any of the files. It reads no piece.
    /// </summary>
    public void LookForChanges() =>
        Guard(() =>
        {
            var hasChanged =
                FileStamps.Of(_folder) != _stamps
                || FileStamps.Stamp(_folder, LabelFile.Name) != _labelStamp
                || _files.HasMissingFiles();
            if (hasChanged)
                throw new DiskChangedException();
            return true;
        });

    public void Dispose()
    {
        LookForChanges();
        if (Failure is not null)
            _database.KeepLogOnClose();
        _database.Dispose();
    }

    protected override bool Store(PieceKey key, byte[] piece) =>
        Guard(() =>
        {
            if (!HasRoomFor(piece.Length))
                return false;
            if (piece.Length <= LargestPackedPiece)
            {
                _files.Delete(key);
                Change(new DiskRow(key, piece.Length, piece));
                return true;
            }
            var wasPacked = Has(key) && !_files.Has(key);
            _files.Write(key, piece);
            if (wasPacked)
                Change(new DiskRow(key, 0, null));
            return true;
        });

    protected override byte[] Load(PieceKey key)
    {
        byte[]? piece = null;
        Guard(() =>
        {
            piece = _files.Has(key) ? PieceFiles.Read(_files.PathOf(key), LengthOf(key)) : ReadRow(key);
            return true;
        });
        return piece ?? [];
    }

    protected override void Erase(PieceKey key) =>
        Guard(() =>
        {
            if (_files.Has(key))
                _files.Delete(key);
            else
                Change(new DiskRow(key, 0, null));
            return true;
        });

    protected override bool StoreDescription(DispersalKey key, BlobDescription description) =>
        Guard(() =>
        {
            var bytes = DescriptionFormat.Encode(key, _code, description);
            // A description that comes with a piece was allowed for when room was found for the piece.
            if (!HasUnsyncedChanges && !HasRoomFor(bytes.Length))
                return false;
            Change(new DiskRow(DescriptionFormat.KeyOf(key), description.Version, bytes));
            return true;
        });

    protected override BlobDescription? LoadDescription(DispersalKey key) =>
        DescriptionFormat.Decode(key, Load(DescriptionFormat.KeyOf(key)))?.Blob;

    protected override void EraseDescription(DispersalKey key) => Erase(DescriptionFormat.KeyOf(key));

    protected override void EraseAll() =>
        Guard(() =>
        {
            _files.DeleteAll();
            _unsyncedRows.Clear();
            _isClearUnsynced = true;
            return true;
        });

    private bool TryBuildIndex(bool suspect)
    {
        if (suspect && !_database.PassesCheck())
            return false;
        base.Label = _database.ReadNodeState();
        foreach (var (_, (key, size, _)) in _database.Rows(withBytes: false))
        {
            if (key.Stripe == DescriptionFormat.Stripe)
                IndexDescription(key.Dispersal, size);
            else
                Index(key, (int)Math.Clamp(size, 0, LargestPackedPiece));
        }
        foreach (var (key, length) in _files.Open())
            Index(key, length);
        _stamps = FileStamps.Of(_folder);
        _labelStamp = FileStamps.Stamp(_folder, LabelFile.Name);
        return !_database.HasUnreadableRows;
    }

    private void Abandon()
    {
        _database.KeepLogOnClose();
        _database.Dispose();
    }

    // Packed bytes count twice, since they are written to the log and then to the database.
    private bool HasRoomFor(int bytes)
    {
        // Asking the file system costs more than packing a piece, so the answer is kept while there is room to spare.
        var isStale = Environment.TickCount64 > _freeKnownUntil;
        if (isStale || bytes > LargestPackedPiece || _freeBytes < SpaceReserve.ScarceBytes)
        {
            _freeBytes = _reserve.FreeForPieces(_folder);
            _freeKnownUntil = Environment.TickCount64 + FreeSpaceCacheMilliseconds;
        }
        return _freeBytes >= (2 * (UnsyncedBytes + Math.Min(bytes, LargestPackedPiece))) + bytes;
    }

    private bool ChangeDatabase(Func<bool> work) =>
        Guard(() =>
        {
            // A write to a database that has been deleted would seem to succeed.
            if (FileStamps.Of(_folder) != _stamps)
                throw new DiskChangedException();
            try
            {
                return work();
            }
            finally
            {
                _stamps = FileStamps.Of(_folder);
                if (_stamps.Database == default)
                    Failure = new DiskChangedException();
            }
        }) && Failure is null;

    private void Change(DiskRow row)
    {
        _unsyncedRows[row.Key] = row;
        UnsyncedBytes += row.Bytes?.Length ?? 0;
    }

    private byte[]? ReadRow(PieceKey key) =>
        _unsyncedRows.TryGetValue(key, out var row) ? row.Bytes : _database.Read(key);

    /// <returns>False when the file system is full. The reserve has then been given up.</returns>
    private bool WriteUnsynced(int rowsAtOnce)
    {
        try
        {
            // The node's state goes last, since it may say that the rows are there.
            var batches = _unsyncedRows.Values.Chunk(rowsAtOnce).DefaultIfEmpty([]).ToList();
            foreach (var rows in batches)
                WriteBatch(rows, withLabel: _isLabelUnsynced && rows == batches[^1]);
            _isLabelUnsynced = false;
            UnsyncedBytes = 0;
            return true;
        }
        catch (SqliteException full) when (SpaceReserve.IsOutOfSpace(full) || _reserve.IsFull)
        {
            _reserve.Release();
            _freeBytes = 0;
            return false;
        }
    }

    private void WriteBatch(DiskRow[] rows, bool withLabel)
    {
        var isScarce =
            Environment.TickCount64 > _freeKnownUntil
                ? SpaceReserve.IsScarceIn(_folder)
                : _freeBytes < SpaceReserve.ScarceBytes;
        if (isScarce)
            _database.Checkpoint();
        _database.InTransaction(() =>
        {
            if (_isClearUnsynced)
                _database.DeleteAll();
            Array.ForEach(rows, _database.Apply);
            if (withLabel)
                _database.WriteNodeState(Label);
        });
        _isClearUnsynced = false;
        foreach (var row in rows)
            _unsyncedRows.Remove(row.Key);
        if (isScarce)
            _database.Checkpoint();
    }

    /// <returns>The work's result, or false after an I/O error. Lack of space does not fail the disk.</returns>
    private bool Guard(Func<bool> work)
    {
        try
        {
            return Failure is null && work();
        }
        catch (Exception failure) when (IsIoError(failure))
        {
            if (!SpaceReserve.IsOutOfSpace(failure))
                Failure ??= failure;
            return false;
        }
    }
}
