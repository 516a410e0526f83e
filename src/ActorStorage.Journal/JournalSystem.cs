using System.Text.Json;
using ActorStorage.Emulation.Actors;
using ActorStorage.Journal.Databases;
using ActorStorage.Journal.Format;
using Akka.Actor;
using Akka.Actor.Setup;
using Akka.Configuration;
using Akka.Persistence.Query;
using Akka.Persistence.Sql;
using Akka.Persistence.Sql.Config;
using Akka.Persistence.Sql.Query;
using Akka.Serialization;
using Akka.Streams;
using LinqToDB;

namespace ActorStorage.Journal;

/// <summary>
/// The actor system in which Akka.Persistence.Sql writes and reads one run. It is apart from the cluster's own, because
/// the plugin's time-outs must follow the wall clock even when the cluster runs in virtual time.
/// </summary>
internal sealed class JournalSystem : IAsyncDisposable
{
    private const string JournalId = "akka.persistence.journal.sql";
    private const string SnapshotStoreId = "akka.persistence.snapshot-store.sql";

    // Only a last resort: the database's own time-outs come first, and name the cause.
    private const string LongestWait = "120s";

    private readonly ActorSystem _system;
    private readonly JournalDatabase _database;
    private readonly string _runId;
    private RunActorHandle _actor;

    private JournalSystem(JournalDatabase database, string runId)
    {
        _system = ActorSystem.Create("journal", SetupFor(database));
        _database = database;
        _runId = runId;
        _actor = new RunActorHandle(_system, runId);
    }

    /// <summary>Starts on another thread, since loading the plugin takes about as long as a small run does.</summary>
    public static Task<JournalSystem> StartAsync(JournalDatabase database, string runId) =>
        Task.Run(() => new JournalSystem(database, runId));

    public static ActorSystemSetup SetupFor(JournalDatabase database)
    {
        var connections = new DataOptions()
            .UseConnectionString(database.Provider, database.ConnectionString)
            .UseAfterConnectionOpened(database.Configure);
        var serializers = SerializerAllowList.Of(system =>
            SerializerDetails.Create("journal-row", new RowSerializer(system), [typeof(StoredRow)])
        );
        return ActorSystemSetup.Create(
            BootstrapSetup.Create().WithConfig(ConfigFor(database)),
            new DataOptionsSetup(connections),
            serializers
        );
    }

    /// <summary>Writes all the rows or none, and completes when they are durable.</summary>
    /// <param name="lastSequence">The entry that they must follow.</param>
    /// <exception cref="FencedException">The run has gone past that entry.</exception>
    /// <exception cref="IOException">The write failed or was rejected.</exception>
    public Task WriteAsync(long lastSequence, StoredRow[] rows) =>
        RunningActor().AskAsync(new AppendRows(lastSequence, rows));

    /// <param name="sequence">The run's last entry, which the snapshot follows.</param>
    public Task SaveSnapshotAsync(long sequence, StoredRow snapshot) =>
        RunningActor().AskAsync(new SaveState(sequence, snapshot));

    /// <summary>
    /// The rows that the run has now, after a given one. It reads no further ahead than the caller takes.
    /// </summary>
    public async IAsyncEnumerable<NumberedRow> ReadAsync(long after)
    {
        _database.PrepareForQueries();

        // The query side gives the plugin only five seconds to start.
        await RunningActor().Recovered;
        var queries = PersistenceQuery.Get(_system).ReadJournalFor<SqlReadJournal>(SqlReadJournal.Identifier);
        var events = queries.CurrentEventsByPersistenceId(_runId, after + 1, long.MaxValue);
        await foreach (var envelope in events.RunAsAsyncEnumerable(_system.Materializer()))
            yield return new NumberedRow(envelope.SequenceNr, (StoredRow)envelope.Event);
    }

    public async ValueTask DisposeAsync() => await _system.Terminate();

    private static Config ConfigFor(JournalDatabase database)
    {
        var connection = $$"""
            connection-string = "{{JsonEncodedText.Encode(database.ConnectionString)}}"
            provider-name = "{{database.Provider}}"
            auto-initialize = off
            circuit-breaker.max-failures = {{int.MaxValue}}
            circuit-breaker.call-timeout = {{LongestWait}}
            recovery-event-timeout = {{LongestWait}}
            """;

        // Failures go back to the caller, who words them for the user, so nothing is logged.
        return ConfigurationFactory
            .ParseString(
                SerilogBridge.Hocon
                    + $$"""

                    akka.loglevel = OFF
                    akka.log-serializer-override-on-start = off
                    akka.persistence.journal.plugin = "{{JournalId}}"
                    akka.persistence.snapshot-store.plugin = "{{SnapshotStoreId}}"
                    {{JournalId}} {
                      {{connection}}
                      default.journal.use-writer-uuid-column = off
                    }
                    {{SnapshotStoreId}} {
                      {{connection}}
                    }
                    {{SqlReadJournal.Identifier}} {
                      {{connection}}
                      write-plugin = "{{JournalId}}"
                      default.tag.table-name = {{JournalDatabase.TagsTable}}
                      default.journal.use-writer-uuid-column = off
                      query-throttle-timeout = {{LongestWait}}
                      max-buffer-size = {{RunRows.PageSize}}
                      # Only queries across all runs need this polling, and none is made.
                      journal-sequence-retrieval.query-delay = 1d
                    }
                    """
            )
            .WithFallback(SqlPersistence.DefaultConfiguration);
    }

    // A persistent actor stops at a failed write. Its successor reads from the database where the run stands.
    private RunActorHandle RunningActor()
    {
        if (_actor.HasFailed)
            _actor = new RunActorHandle(_system, _runId);
        return _actor;
    }

    /// <summary>Rows arrive encoded, and no .NET type's name reaches the database.</summary>
    private sealed class RowSerializer(ExtendedActorSystem system) : SerializerWithStringManifest(system)
    {
        // Stored with every row.
        public override int Identifier => 4153;

        public override string Manifest(object o) => ((StoredRow)o).Manifest;

        public override byte[] ToBinary(object obj) =>
            ((StoredRow)obj).Json ?? throw new ArgumentException("The row has no bytes.", nameof(obj));

        public override object FromBinary(byte[] bytes, string manifest) => new StoredRow(manifest, bytes);
    }
}
