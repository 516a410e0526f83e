using System.Data.Common;
using System.Net.Sockets;
using ActorStorage.Emulation.Input;
using ActorStorage.Journal.Format;

namespace ActorStorage.Journal.Databases;

/// <summary>Where a journal lives, and all that differs between databases. It holds nothing open.</summary>
internal abstract class JournalDatabase
{
    public const string TagsTable = "journal_tags";

    public const int UsualLockSeconds = 15;

    /// <summary>For messages. Never holds a password.</summary>
    public abstract string Name { get; }

    /// <summary>As Akka.Persistence.Sql knows it.</summary>
    public abstract string Provider { get; }

    /// <summary>May hold a password.</summary>
    public abstract string ConnectionString { get; }

    /// <summary>A query that gives 1 if the table journal_format exists, and 0 otherwise.</summary>
    protected abstract string CountFormatTables { get; }

    /// <param name="connectionString">For PostgreSQL; null for SQLite in the state folder.</param>
    public static JournalDatabase At(string stateFolder, string? connectionString = null) =>
        connectionString is null ? new SqliteJournal(stateFolder) : new PostgresJournal(connectionString);

    /// <summary>
    /// Makes the tables if need be. It refuses, and changes nothing, if the journal could not take a run.
    /// </summary>
    public abstract void PrepareForWriting();

    /// <summary>
    /// Akka.Persistence.Query joins every read with a table of tags. Ours is empty, and is made at its first use.
    /// </summary>
    public void PrepareForQueries() =>
        Use(connection =>
        {
            try
            {
                // Looking first needs no right to create tables.
                connection.Number($"SELECT COUNT(*) FROM {TagsTable}");
            }
            catch (DbException)
            {
                connection.Execute(
                    $"""
                    CREATE TABLE IF NOT EXISTS {TagsTable} (
                        ordering_id BIGINT, tag VARCHAR(64), sequence_nr BIGINT, persistence_id VARCHAR(255))
                    """
                );
            }
            return true;
        });

    /// <summary>Marks a run as being written until it is disposed of, or until the process dies.</summary>
    public abstract IDisposable Claim(string runId);

    /// <summary>Returns a test of whether a run was claimed by a writer at the time of this call.</summary>
    public abstract Func<string, bool> Claims();

    /// <summary>Called on each connection that the plugin opens to write or read.</summary>
    public virtual void Configure(DbConnection connection) { }

    /// <summary>Gives back what space it can, if the database is on this machine. It never fails.</summary>
    public virtual void ShrinkLog() { }

    /// <summary>False when no run was ever written here.</summary>
    public virtual bool HasTables() => Use(HasTables);

    /// <summary>Runs work on a new connection, and words a failure of the database for the user.</summary>
    public T Use<T>(Func<DbConnection, T> work) =>
        WithExplainedErrors(() =>
        {
            using var connection = NewConnection();
            connection.Open();
            return work(connection);
        });

    /// <summary>What to tell the user about a failure that has come up through any number of layers.</summary>
    public JobFailedException Explain(Exception failure) =>
        Failed(
            CauseIn(failure) is { } cause ? Describe(cause) : $"cannot be used: {failure.GetBaseException().Message}",
            failure
        );

    public bool IsKeyConflict(Exception failure) => CauseIn(failure) is { } cause && IsDuplicateKey(cause);

    public JobFailedException Failed(string what, Exception? cause = null) =>
        new($"the journal {Name} {UserText.Printable(what)}", cause);

    public JobFailedException FromNewerVersion() =>
        Failed("was written by a newer version of actorstorage: upgrade to use it");

    protected abstract DbConnection NewConnection();

    /// <summary>The rest of a sentence that begins with the journal's name.</summary>
    protected abstract string Describe(DbException failure);

    protected abstract bool IsDuplicateKey(DbException failure);

    protected T WithExplainedErrors<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (Exception failure) when (failure is DbException or SocketException or TimeoutException)
        {
            throw Explain(failure);
        }
    }

    protected bool HasTables(DbConnection connection)
    {
        if (connection.Number(CountFormatTables) == 0)
            return false;
        return connection.Number("SELECT COALESCE(MAX(version), 0) FROM journal_format") switch
        {
            StoredRow.TablesVersion => true,
            > StoredRow.TablesVersion => throw FromNewerVersion(),
            _ => throw Failed("is damaged: it does not say which version wrote it"),
        };
    }

    /// <summary>
    /// The tables that Akka.Persistence.Sql would make. They are made here so that it takes one transaction, which two
    /// first runs cannot race through, and so that the unique key, on which fencing rests, is sure to be there.
    /// </summary>
    protected static void CreateTables(DbConnection connection, string serialKey, string bytes) =>
        connection.Execute(
            $"""
            CREATE TABLE journal (
                ordering {serialKey}, persistence_id VARCHAR(255) NOT NULL, sequence_number BIGINT NOT NULL,
                created BIGINT NOT NULL, deleted BOOLEAN NOT NULL, identifier INTEGER, manifest VARCHAR(500) NOT NULL,
                message {bytes} NOT NULL, UNIQUE (persistence_id, sequence_number));
            CREATE INDEX journal_runs ON journal (ordering) WHERE sequence_number = 1;
            CREATE TABLE snapshot (
                persistence_id VARCHAR(255) NOT NULL, sequence_number BIGINT NOT NULL, created BIGINT NOT NULL,
                serializer_id INTEGER, manifest VARCHAR(500) NOT NULL, snapshot {bytes} NOT NULL,
                PRIMARY KEY (persistence_id, sequence_number));
            CREATE TABLE journal_format (version INTEGER NOT NULL);
            INSERT INTO journal_format VALUES ({StoredRow.TablesVersion});
            """
        );

    // When a rollback fails too, the failure that led to it comes last.
    private static DbException? CauseIn(Exception? failure) =>
        failure switch
        {
            null or DbException => (DbException?)failure,
            AggregateException several => several
                .InnerExceptions.Select(CauseIn)
                .LastOrDefault(cause => cause is not null),
            _ => CauseIn(failure.InnerException),
        };
}
