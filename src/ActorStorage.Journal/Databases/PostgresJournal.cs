using System.Data.Common;
using System.IO.Hashing;
using System.Text;
using Npgsql;

namespace ActorStorage.Journal.Databases;

/// <summary>Tables in a PostgreSQL database, which several machines may share.</summary>
internal sealed class PostgresJournal : JournalDatabase
{
    // The first halves of two-part advisory locks, chosen to stay clear of other programs' locks.
    private const int SetUpLock = 0x41530001;
    private const int WriterLocks = 0x41530002;

    private readonly NpgsqlConnectionStringBuilder _settings;

    public PostgresJournal(string address, int lockSeconds = UsualLockSeconds)
    {
        _settings = PostgresAddress.Parse(address);
        _settings.Options = $"-c lock_timeout={lockSeconds}s {_settings.Options}".TrimEnd();
        _settings.ApplicationName ??= "actorstorage";
    }

    public override string Name =>
        Emulation.Input.UserText.Printable($"in PostgreSQL at {_settings.Host}:{_settings.Port}");

    public override string Provider => "PostgreSQL.15";

    public override string ConnectionString => _settings.ConnectionString;

    protected override string CountFormatTables =>
        "SELECT COUNT(*) FROM pg_tables WHERE tablename = 'journal_format' "
            + "AND schemaname = ANY (current_schemas(false))";

    public override void PrepareForWriting() =>
        Use(connection =>
        {
            using var transaction = connection.BeginTransaction();
            connection.Execute("SELECT pg_advisory_xact_lock(@p0, 0)", SetUpLock);
            if (!HasTables(connection))
                CreateTables(connection, serialKey: "BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY", bytes: "BYTEA");
            connection.Execute("LOCK TABLE journal IN ROW EXCLUSIVE MODE");
            transaction.Commit();
            return true;
        });

    // The server lifts the lock when the connection ends, so the connection must not go back to a pool.
    public override IDisposable Claim(string runId) =>
        WithExplainedErrors(() =>
        {
            var connection = new NpgsqlConnection(
                new NpgsqlConnectionStringBuilder(ConnectionString) { Pooling = false }.ConnectionString
            );
            try
            {
                connection.Open();
                connection.Execute("SELECT pg_advisory_lock_shared(@p0, @p1)", WriterLocks, KeyOf(runId));
                return connection;
            }
            catch
            {
                connection.Dispose();
                throw;
            }
        });

    public override Func<string, bool> Claims()
    {
        var keys = Use(connection =>
            connection.Rows(
                "SELECT objid::bigint FROM pg_locks WHERE locktype = 'advisory' AND classid::bigint = @p0",
                row => row.GetInt64(0),
                WriterLocks
            )
        );
        return runId => keys.Contains(KeyOf(runId));
    }

    protected override DbConnection NewConnection() => new NpgsqlConnection(ConnectionString);

    protected override string Describe(DbException failure) =>
        failure switch
        {
            PostgresException { SqlState: PostgresErrorCodes.LockNotAvailable } => "is locked by another program",
            PostgresException { SqlState: PostgresErrorCodes.DiskFull } =>
                "cannot be written: the server's disk is full",
            PostgresException
            {
                SqlState: PostgresErrorCodes.DataCorrupted or PostgresErrorCodes.IndexCorrupted
            } damage => $"is damaged: {damage.MessageText}",
            PostgresException { SqlState: PostgresErrorCodes.DuplicateTable } taken =>
                $"cannot be made: {taken.MessageText}. Name an empty database, or a schema with Search Path",
            PostgresException refusal => $"cannot be used: {refusal.MessageText}",
            _ => $"cannot be reached: {failure.GetBaseException().Message}",
        };

    protected override bool IsDuplicateKey(DbException failure) =>
        failure.SqlState == PostgresErrorCodes.UniqueViolation;

    private static int KeyOf(string runId) => (int)(XxHash32.HashToUInt32(Encoding.UTF8.GetBytes(runId)) >> 1);
}
