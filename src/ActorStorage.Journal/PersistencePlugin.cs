using System.Collections.Immutable;
using System.Text.Json;
using ActorStorage.Emulation.Actors;
using ActorStorage.Journal.Databases;
using ActorStorage.Journal.Format;
using Akka.Actor;
using Akka.Configuration;
using Akka.Persistence;
using Akka.Persistence.Sql;
using Akka.Serialization;

namespace ActorStorage.Journal;

/// <summary>
/// Akka.Persistence.Sql's journal and snapshot store, in an actor system of their own that follows the wall clock.
/// They are spoken to directly. A persistent actor would number its events from a query of its own, which is slow to
/// start, and which could see rows that the caller's state has not.
/// </summary>
internal sealed class PersistencePlugin : IAsyncDisposable
{
    private const string JournalId = "akka.persistence.journal.sql";
    private const string SnapshotStoreId = "akka.persistence.snapshot-store.sql";

    // Only a last resort: the database's own time-outs come first, and name the cause.
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private readonly ActorSystem _system;
    private readonly PersistenceExtension _persistence;

    private PersistencePlugin(JournalDatabase database)
    {
        _system = ActorSystem.Create("journal", ConfigFor(database));
        _persistence = Persistence.Instance.Apply(_system);
    }

    /// <summary>Starts on another thread, since loading the plugin takes about as long as a small run does.</summary>
    public static Task<PersistencePlugin> StartAsync(JournalDatabase database) => Task.Run(async () =>
    {
        var plugin = new PersistencePlugin(database);
        await plugin._persistence.JournalFor(JournalId).Ask<ActorIdentity>(new Identify(null), Patience);
        return plugin;
    });

    public static Config ConfigFor(JournalDatabase database)
    {
        var connection = $$"""
            connection-string = "{{JsonEncodedText.Encode(database.ConnectionString)}}"
            provider-name = "{{database.Provider}}"
            auto-initialize = off
            circuit-breaker.max-failures = {{int.MaxValue}}
            circuit-breaker.call-timeout = {{Patience.TotalSeconds}}s
            """;
        // Failures go back to the caller, who words them for the user, so nothing is logged.
        return ConfigurationFactory.ParseString(SerilogBridge.Hocon + $$"""
            akka.loglevel = OFF
            akka.actor.serializers.journal-row = "{{typeof(RowSerializer).AssemblyQualifiedName}}"
            akka.actor.serialization-bindings { "{{typeof(StoredRow).AssemblyQualifiedName}}" = journal-row }
            akka.persistence.journal.plugin = "{{JournalId}}"
            akka.persistence.snapshot-store.plugin = "{{SnapshotStoreId}}"
            {{JournalId}} {
              {{connection}}
              default.journal.use-writer-uuid-column = off
            }
            {{SnapshotStoreId}} {
              {{connection}}
            }
            """).WithFallback(SqlPersistence.DefaultConfiguration);
    }

    /// <summary>Writes all the rows or none, and completes when they are durable.</summary>
    public async Task WriteAsync(string runId, long firstSequence, IEnumerable<StoredRow> rows)
    {
        var write = new AtomicWrite(
            rows.Select(IPersistentRepresentation (row, index) => new Persistent(row, firstSequence + index, runId))
                .ToImmutableList());
        var answer = await _persistence.JournalFor(JournalId)
            .Ask<object>(asker => new WriteMessages([write], asker, actorInstanceId: 0), Patience, CancellationToken.None);
        if (answer is not WriteMessagesSuccessful)
            throw new IOException("The journal refused a write.", (answer as WriteMessagesFailed)?.Cause);
    }

    public async Task SaveSnapshotAsync(string runId, long sequence, StoredRow snapshot)
    {
        var answer = await _persistence.SnapshotStoreFor(SnapshotStoreId)
            .Ask<object>(new SaveSnapshot(new SnapshotMetadata(runId, sequence, DateTime.UtcNow), snapshot), Patience);
        if (answer is not SaveSnapshotSuccess)
            throw new IOException("The journal refused a snapshot.", (answer as SaveSnapshotFailure)?.Cause);
    }

    public async ValueTask DisposeAsync() => await _system.Terminate();

    /// <summary>Rows arrive encoded, so this cannot fail, and no .NET type's name reaches the database.</summary>
    private sealed class RowSerializer(ExtendedActorSystem system) : SerializerWithStringManifest(system)
    {
        public override int Identifier => 4153;

        public override string Manifest(object o) => ((StoredRow)o).Manifest;

        public override byte[] ToBinary(object obj) => ((StoredRow)obj).Json;

        public override object FromBinary(byte[] bytes, string manifest) => new StoredRow(manifest, bytes);
    }
}
