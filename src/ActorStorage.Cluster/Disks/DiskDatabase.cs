using ActorStorage.Protocol;
using ActorStorage.Protocol.Storage;
using Microsoft.Data.Sqlite;
using static SQLitePCL.raw;

namespace ActorStorage.Cluster.Disks;

/// <summary>A packed piece or a description, as a row of a <see cref="DiskDatabase"/>.</summary>
/// <param name="Size">A piece's length, or a description's file version.</param>
/// <param name="Bytes">Null for a row that is to be deleted, and where only the index was read.</param>
internal readonly record struct DiskRow(PieceKey Key, long Size, byte[]? Bytes);

/// <summary>
/// The SQLite file in which a disk packs its small pieces, the descriptions and the node's own state.
/// </summary>
internal sealed class DiskDatabase : IDisposable
{
    public const string Name = "disk.db";
    public const string LogName = Name + "-wal";

    // How many failed reads in a row double the stride with which a scan skips over damage.
    private const int FailuresPerDoubling = 256;
    private const string MatchesKey = "blob = @blob AND dispersal = @dispersal AND stripe = @stripe";

    // Pages of 16 KiB waste little beside pieces of a few kB. An exclusive lock needs no shared-memory file, which a
    // full file system could not give. The log is folded in at 1 MiB, and deleted rows give their pages back.
    private const string Settings = """
        PRAGMA locking_mode = EXCLUSIVE; PRAGMA page_size = 16384; PRAGMA auto_vacuum = FULL; PRAGMA journal_mode = WAL;
        PRAGMA synchronous = FULL; PRAGMA wal_autocheckpoint = 64;
        PRAGMA journal_size_limit = 1100000; PRAGMA cache_size = 32;
        """;

    private const string Tables = """
        CREATE TABLE node (cluster TEXT NOT NULL, node INTEGER NOT NULL, state TEXT);
        CREATE TABLE pieces (
            blob INTEGER NOT NULL, dispersal INTEGER NOT NULL, stripe INTEGER NOT NULL, size INTEGER NOT NULL,
            bytes BLOB NOT NULL, UNIQUE (blob, dispersal, stripe));
        """;

    private readonly SqliteConnection _connection;
    private readonly Dictionary<string, SqliteCommand> _prepared = [];

    private DiskDatabase(SqliteConnectionStringBuilder settings, string pragmas)
    {
        settings.Pooling = false;
        settings.DefaultTimeout = 5;
        _connection = new SqliteConnection(settings.ToString());
        try
        {
            _connection.Open();
            Execute(pragmas);
        }
        catch
        {
            _connection.Dispose();
            throw;
        }
    }

    /// <summary>Some row could not be read by the last <see cref="Rows"/>.</summary>
    public bool HasUnreadableRows { get; private set; }

    /// <summary>Makes the file for this owner if there is none.</summary>
    public static DiskDatabase OpenToWrite(string path, DiskOwner owner)
    {
        var database = new DiskDatabase(new() { DataSource = path }, Settings);
        try
        {
            if (database.Owner() is null)
                database.InTransaction(() => database.Create(owner));
            return database;
        }
        catch
        {
            database.Dispose();
            throw;
        }
    }

    /// <summary>
    /// Takes no lock and writes nothing, even where a killed process has left its log. Nobody may be writing.
    /// </summary>
    public static DiskDatabase OpenToRead(string path)
    {
        // SQLite would make a log if there is none, unless it is told that the file cannot change.
        var vfsWithoutLocks = OperatingSystem.IsWindows() ? "win32-none" : "unix-none";
        var options = File.Exists(path + "-wal") ? $"?vfs={vfsWithoutLocks}" : "?immutable=1";
        var address = "file:" + Uri.EscapeDataString(Path.GetFullPath(path)).Replace("%2F", "/") + options;
        // A writable schema lets SQLite read a file that is shorter than its header says.
        var database = new DiskDatabase(
            new() { DataSource = address, Mode = SqliteOpenMode.ReadOnly },
            "PRAGMA locking_mode = EXCLUSIVE; PRAGMA writable_schema = ON;"
        );
        database.KeepLogOnClose();
        return database;
    }

    public static bool IsDamage(Exception failure) =>
        failure is SqliteException { SqliteErrorCode: SQLITE_CORRUPT or SQLITE_NOTADB or SQLITE_ERROR };

    /// <summary>Null in a file that has only just been made.</summary>
    public DiskOwner? Owner()
    {
        if (Command("SELECT 1 FROM sqlite_master WHERE name = 'node'").ExecuteScalar() is null)
            return null;
        using var reader = Command("SELECT cluster, node FROM node").ExecuteReader();
        return reader.Read() ? new DiskOwner(reader.GetString(0), new NodeId(reader.GetInt32(1))) : null;
    }

    public DiskLabel? ReadNodeState() =>
        StoredNodeState.Parse(Command("SELECT state FROM node").ExecuteScalar() as string);

    public void WriteNodeState(DiskLabel? label) =>
        Command("UPDATE node SET state = @state", ("@state", StoredNodeState.Format(label))).ExecuteNonQuery();

    public bool PassesCheck() => Command("PRAGMA quick_check(1)").ExecuteScalar() is "ok";

    public byte[]? Read(PieceKey key) =>
        ForRow($"SELECT bytes FROM pieces WHERE {MatchesKey}", key).ExecuteScalar() as byte[];

    /// <summary>Stores the row, or deletes it if it has no bytes.</summary>
    public void Apply(DiskRow row)
    {
        var command = row.Bytes is null
            ? ForRow($"DELETE FROM pieces WHERE {MatchesKey}", row.Key)
            : ForRow("INSERT OR REPLACE INTO pieces VALUES (@blob, @dispersal, @stripe, @size, @bytes)", row.Key);
        if (row.Bytes is not null)
            Bind(command, ("@size", row.Size), ("@bytes", row.Bytes));
        command.ExecuteNonQuery();
    }

    public void DeleteAll() => Execute("DELETE FROM pieces");

    /// <summary>The work is durable when this returns, or undone when it throws.</summary>
    public void InTransaction(Action work)
    {
        Command("BEGIN").ExecuteNonQuery();
        try
        {
            work();
            Command("COMMIT").ExecuteNonQuery();
        }
        catch (SqliteException) when (sqlite3_get_autocommit(_connection.Handle) == 0)
        {
            Command("ROLLBACK").ExecuteNonQuery();
            throw;
        }
    }

    /// <summary>Folds the log into the file, and gives the log's space back.</summary>
    public void Checkpoint() => Command("PRAGMA wal_checkpoint(TRUNCATE)").ExecuteScalar();

    /// <summary>Every row that can be read, with its number. It steps over damaged pages.</summary>
    public IEnumerable<(long Number, DiskRow Row)> Rows(bool withBytes)
    {
        HasUnreadableRows = false;
        var sql =
            $"SELECT rowid, blob, dispersal, stripe, size, {(withBytes ? "bytes" : "NULL")} FROM pieces "
            + "WHERE rowid >= @first ORDER BY rowid LIMIT 256";
        var rows = new List<(long Number, DiskRow Row)>();
        for (var (after, failures) = (0L, 0); after < int.MaxValue; rows.Clear())
        {
            var readToEnd = TryReadPage(sql, after, rows);
            foreach (var row in rows)
                yield return row;
            if (readToEnd && rows.Count == 0)
                yield break;
            // Row by row across a damaged page or two, and then in ever longer strides.
            failures = rows.Count > 0 ? 0 : failures + 1;
            var stride = 1L << (failures / FailuresPerDoubling);
            after = rows.Count > 0 ? Math.Max(after + 1, rows[^1].Number) : after + stride;
        }
    }

    /// <summary>
    /// Reads a row by the number that <see cref="Rows"/> gave, which works even if the index is damaged. Null if the
    /// row cannot be read.
    /// </summary>
    public byte[]? TryRead(long number)
    {
        try
        {
            return Command("SELECT bytes FROM pieces WHERE rowid = @number", ("@number", number)).ExecuteScalar()
                as byte[];
        }
        catch (SqliteException)
        {
            return null;
        }
    }

    /// <summary>
    /// Stops the checkpoint on closing, which must not touch files that another program may have replaced.
    /// </summary>
    public void KeepLogOnClose() =>
        _ = sqlite3_db_config(_connection.Handle, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, out _);

    public void Dispose()
    {
        foreach (var command in _prepared.Values)
            command.Dispose();
        _connection.Dispose();
    }

    private static void Bind(SqliteCommand command, params ReadOnlySpan<(string Name, object Value)> values)
    {
        foreach (var (name, value) in values)
        {
            var index = command.Parameters.IndexOf(name);
            if (index >= 0)
                command.Parameters[index].Value = value;
            else
                command.Parameters.AddWithValue(name, value);
        }
    }

    private bool TryReadPage(string sql, long after, List<(long, DiskRow)> rows)
    {
        try
        {
            using var reader = Command(sql, ("@first", after + 1)).ExecuteReader();
            while (reader.Read())
            {
                // Damage can turn any value into any other.
                if (
                    reader.GetValue(1) is long blob
                    && reader.GetValue(2) is long dispersal and >= 0 and <= byte.MaxValue
                    && reader.GetValue(3) is long stripe and >= DescriptionFormat.Stripe and < int.MaxValue
                    && reader.GetValue(4) is long size
                )
                {
                    var key = new PieceKey(blob, (int)dispersal, (int)stripe);
                    rows.Add((reader.GetInt64(0), new DiskRow(key, size, reader.GetValue(5) as byte[])));
                }
            }
            return true;
        }
        catch (SqliteException damage) when (IsDamage(damage))
        {
            HasUnreadableRows = true;
            return false;
        }
    }

    private void Create(DiskOwner owner)
    {
        Execute(Tables);
        Command(
                "INSERT INTO node VALUES (@cluster, @node, NULL)",
                ("@cluster", owner.Cluster),
                ("@node", owner.Node.Number)
            )
            .ExecuteNonQuery();
    }

    private void Execute(string sql)
    {
        using var command = new SqliteCommand(sql, _connection);
        command.ExecuteNonQuery();
    }

    private SqliteCommand ForRow(string sql, PieceKey key) =>
        Command(sql, ("@blob", key.Blob), ("@dispersal", key.Index), ("@stripe", key.Stripe));

    private SqliteCommand Command(string sql, params ReadOnlySpan<(string Name, object Value)> values)
    {
        if (!_prepared.TryGetValue(sql, out var command))
            _prepared[sql] = command = new SqliteCommand(sql, _connection);
        Bind(command, values);
        return command;
    }
}
