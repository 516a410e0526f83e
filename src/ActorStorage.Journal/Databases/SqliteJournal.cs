using System.Data.Common;
using ActorStorage.Emulation.Input;
using Microsoft.Data.Sqlite;
using static SQLitePCL.raw;

namespace ActorStorage.Journal.Databases;

/// <summary>One file in the state folder. Its write-ahead log lets runs be read while others are written.</summary>
internal sealed class SqliteJournal : JournalDatabase
{
    public const string FileName = "journal.db";

    // Checking every page takes time that grows with the file. In a larger one, damage shows when it is reached.
    private const long MostBytesChecked = 32 << 20;
    private const string Damaged = "is damaged: move it away, or use another --state folder";

    private readonly string _folder;
    private readonly string _path;
    private readonly int _lockSeconds;

    public SqliteJournal(string stateFolder, int lockSeconds = UsualLockSeconds)
    {
        if (stateFolder is "" || File.Exists(stateFolder))
            throw new BadInputException($"--state needs a folder, and {UserText.Quote(stateFolder)} is not one");
        _folder = Path.GetFullPath(stateFolder);
        _lockSeconds = lockSeconds;
        _path = Path.Combine(_folder, FileName);
        Name = UserText.Printable(Path.Combine(stateFolder, FileName));
    }

    public override string Name { get; }

    public override string Provider => "SQLite.MS";

    public override string ConnectionString => ConnectionStringFor(SqliteOpenMode.ReadWrite, pooling: true);

    protected override string CountFormatTables => "SELECT COUNT(*) FROM sqlite_master WHERE name = 'journal_format'";

    private string ClaimsFolder => Path.Combine(_folder, "writers");

    public override bool HasTables() => Path.Exists(_path) && base.HasTables();

    public override void PrepareForWriting() =>
        WithExplainedErrors(() =>
        {
            Directory.CreateDirectory(_folder);
            var connectionString = ConnectionStringFor(SqliteOpenMode.ReadWriteCreate, pooling: false);
            using var connection = new SqliteConnection(connectionString);
            connection.Open();
            Configure(connection);
            if (!HasTables(connection))
                connection.Execute("PRAGMA journal_mode = WAL");
            else if (
                new FileInfo(_path).Length <= MostBytesChecked
                && connection.Rows("PRAGMA quick_check(1)", row => row.GetString(0)) is not ["ok"]
            )
                throw Failed(Damaged);
            using var transaction = connection.BeginTransaction();
            if (!HasTables(connection))
                CreateTables(connection, serialKey: "INTEGER PRIMARY KEY", bytes: "BLOB");
            transaction.Commit();
            return true;
        });

    // The system lifts a file's lock when its process dies, however it dies. Each writer has its own file, since two
    // may overlap.
    public override IDisposable Claim(string runId)
    {
        var path = Path.Combine(
            Directory.CreateDirectory(ClaimsFolder).FullName,
            $"{Uri.EscapeDataString(runId)}.{RunIds.New()}"
        );
        return new WriterClaim(
            new FileStream(path, FileMode.CreateNew, FileAccess.Write, FileShare.None, 0, FileOptions.DeleteOnClose),
            this
        );
    }

    public override Func<string, bool> Claims() =>
        (Directory.Exists(ClaimsFolder) ? Directory.GetFiles(ClaimsFolder) : [])
            .Where(IsLocked)
            .Select(path => Uri.UnescapeDataString(Path.GetFileNameWithoutExtension(path)))
            .ToHashSet()
            .Contains;

    // The default depends on how the native library was built, and below FULL a commit is not synced.
    public override void Configure(DbConnection connection) => connection.Execute("PRAGMA synchronous = FULL");

    public override void ShrinkLog()
    {
        try
        {
            // The plugin's own pool: opening the file anew could itself need room.
            using var connection = new SqliteConnection(ConnectionString);
            connection.Open();
            Configure(connection);
            connection.Execute("PRAGMA wal_checkpoint(TRUNCATE)");
        }
        catch (SqliteException)
        {
            // Folding the log in takes room too. The next write tries again.
        }
    }

    protected override DbConnection NewConnection() =>
        new SqliteConnection(ConnectionStringFor(SqliteOpenMode.ReadWrite, pooling: false));

    protected override string Describe(DbException failure) =>
        (failure as SqliteException)?.SqliteErrorCode switch
        {
            SQLITE_BUSY or SQLITE_LOCKED => $"is locked by another program, and stayed so for {_lockSeconds}s",
            SQLITE_CORRUPT or SQLITE_NOTADB => Damaged,
            SQLITE_FULL => "cannot be written: the disk is full",
            SQLITE_IOERR => "cannot be read or written: the disk is full or failing",
            SQLITE_READONLY or SQLITE_CANTOPEN or SQLITE_PERM =>
                "cannot be opened: check that it and its folder may be written to",
            _ => $"cannot be used: {failure.Message}",
        };

    protected override bool IsDuplicateKey(DbException failure) =>
        failure is SqliteException { SqliteExtendedErrorCode: SQLITE_CONSTRAINT_UNIQUE };

    private static bool IsLocked(string path)
    {
        try
        {
            File.OpenHandle(path).Dispose();
            return false;
        }
        catch (IOException failure)
        {
            return failure is not FileNotFoundException;
        }
    }

    private string ConnectionStringFor(SqliteOpenMode mode, bool pooling) =>
        new SqliteConnectionStringBuilder
        {
            DataSource = _path,
            Mode = mode,
            Pooling = pooling,
            DefaultTimeout = _lockSeconds,
        }.ToString();

    private sealed class WriterClaim(FileStream claim, SqliteJournal journal) : IDisposable
    {
        public void Dispose()
        {
            // Closing the last connection folds the write-ahead log in, which leaves one file that can be copied.
            using var pooled = new SqliteConnection(journal.ConnectionString);
            SqliteConnection.ClearPool(pooled);
            claim.Dispose();
        }
    }
}
