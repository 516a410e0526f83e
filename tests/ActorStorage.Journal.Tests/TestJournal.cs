using System.Data.Common;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Journal.Databases;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Storage;
using Microsoft.Data.Sqlite;
using Npgsql;

namespace ActorStorage.Journal.Tests;

/// <summary>An empty journal of its own: a folder, or a schema on the test server.</summary>
internal sealed class TestJournal : IDisposable
{
    private readonly string _schema = $"test_{RunIds.New()}";

    public TestJournal(DatabaseKind kind, int lockSeconds = JournalDatabase.UsualLockSeconds)
    {
        if (kind == DatabaseKind.SQLite)
        {
            Database = new SqliteJournal(Folder.Root, lockSeconds);
            return;
        }
        Database = new PostgresJournal($"{OnPostgresAttribute.Server};Search Path={_schema}", lockSeconds);
        Execute($"CREATE SCHEMA {_schema}");
    }

    public static RunStarted Start { get; } = RunStarted.Now(RunMode.Cluster, Scenario.Parse(""));

    public TempFolder Folder { get; } = new();

    public JournalDatabase Database { get; }

    public static TimedEvent Stored(int number) =>
        new(
            new Duration(number),
            new FileStored(
                new(
                    $"file {number}",
                    number,
                    [new Blob(number, 100, "00ff", 0, [0, 1, 2, 3, 4])],
                    new Dictionary<string, string>()
                ),
                joinedFrom: []
            )
        );

    /// <summary>Writes a run of that many stored files, and leaves it without an end.</summary>
    public async Task<RecordedRun> WriteAsync(
        string runId,
        int files,
        int snapshotInterval = RunWriter.UsualSnapshotInterval
    )
    {
        await using (var writer = RunWriter.Create(Database, runId, Start, snapshotInterval))
            await writer.AppendAsync(Enumerable.Range(1, files).Select(Stored));
        return Find(runId);
    }

    public RecordedRun Find(string runId) => RecordedRun.Find(Database, runId);

    public void Execute(string sql, params object[] values) =>
        Database.Use(connection =>
        {
            connection.Execute(sql, values);
            return true;
        });

    /// <summary>Shuts writers out, as another program's open transaction would.</summary>
    public IDisposable Lock()
    {
        DbConnection connection =
            Database is SqliteJournal
                ? new SqliteConnection($"{Database.ConnectionString};Pooling=false")
                : new NpgsqlConnection($"{Database.ConnectionString};Pooling=false");
        connection.Open();
        connection.Execute(
            Database is SqliteJournal ? "BEGIN IMMEDIATE" : "BEGIN; LOCK TABLE journal IN EXCLUSIVE MODE"
        );
        return connection;
    }

    public void Dispose()
    {
        if (Database is PostgresJournal)
        {
            Execute($"DROP SCHEMA {_schema} CASCADE");
            using var pooled = new NpgsqlConnection(Database.ConnectionString);
            NpgsqlConnection.ClearPool(pooled);
        }
        Folder.Dispose();
    }
}
