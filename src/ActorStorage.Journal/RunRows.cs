using System.Data.Common;
using ActorStorage.Journal.Databases;
using ActorStorage.Journal.Format;

namespace ActorStorage.Journal;

internal readonly record struct NumberedRow(long Sequence, StoredRow Row);

/// <summary>A run's first and last rows, which are enough to list it.</summary>
/// <param name="IsClaimed">A process that is alive has the run open for writing.</param>
internal sealed record RunBounds(string Id, StoredRow First, NumberedRow Last, bool IsClaimed);

/// <summary>
/// Reads the journal's tables with plain SQL, for the commands that only look. Starting the plugin and reading through
/// it would take them several times as long: see docs/journal.md.
/// </summary>
internal static class RunRows
{
    public const int PageSize = 2000;

    /// <summary>In the order in which they were started.</summary>
    public static List<string> Ids(JournalDatabase database) =>
        !database.HasTables()
            ? []
            : database.Use(connection =>
                connection.Rows("SELECT persistence_id FROM journal WHERE sequence_number = 1 ORDER BY ordering", row =>
                    row.GetString(0)
                )
            );

    /// <param name="runId">Null for every run, in the order in which they were started.</param>
    public static List<RunBounds> Bounds(JournalDatabase database, string? runId)
    {
        if (!database.HasTables())
            return [];
        // A run may end or begin while its rows are read, and must not be taken for an interrupted one.
        var claimedBefore = database.Claims();
        var selection = runId is null ? "ORDER BY head.ordering" : "AND head.persistence_id = @p0";
        var runs = database.Use(connection =>
            connection.Rows(
                $"""
                SELECT head.persistence_id, head.manifest, head.message,
                    tail.sequence_number, tail.manifest, tail.message
                FROM journal head JOIN journal tail
                    ON tail.persistence_id = head.persistence_id AND tail.sequence_number =
                        (SELECT MAX(sequence_number) FROM journal WHERE persistence_id = head.persistence_id)
                WHERE head.sequence_number = 1 {selection}
                """,
                row => new RunBounds(row.GetString(0), Stored(row, 1), Numbered(row, 3), false),
                runId is null ? [] : [runId]
            )
        );
        var claimedAfter = database.Claims();
        return runs.ConvertAll(run => run with { IsClaimed = claimedBefore(run.Id) || claimedAfter(run.Id) });
    }

    public static List<NumberedRow> Page(JournalDatabase database, string runId, long after, int size = PageSize) =>
        database.Use(connection =>
            connection.Rows(
                """
                SELECT sequence_number, manifest, message FROM journal
                WHERE persistence_id = @p0 AND sequence_number > @p1 ORDER BY sequence_number LIMIT @p2
                """,
                row => Numbered(row, 0),
                runId,
                after,
                size
            )
        );

    /// <summary>The entries after which a snapshot was taken, in order.</summary>
    public static List<long> SnapshotSequences(JournalDatabase database, string runId) =>
        database.Use(connection =>
            connection.Rows(
                "SELECT sequence_number FROM snapshot WHERE persistence_id = @p0 ORDER BY sequence_number",
                row => row.GetInt64(0),
                runId
            )
        );

    public static StoredRow Snapshot(JournalDatabase database, string runId, long sequence) =>
        database.Use(connection =>
            connection.Rows(
                "SELECT manifest, snapshot FROM snapshot WHERE persistence_id = @p0 AND sequence_number = @p1",
                row => Stored(row, 0),
                runId,
                sequence
            )
        )[0];

    private static NumberedRow Numbered(DbDataReader row, int column) =>
        new(row.GetInt64(column), Stored(row, column + 1));

    // SQLite keeps whatever it is given, and an edit by hand turns bytes into text.
    private static StoredRow Stored(DbDataReader row, int column) =>
        new(
            row.GetString(column),
            row.GetValue(column + 1) as byte[] ?? System.Text.Encoding.UTF8.GetBytes(row.GetString(column + 1))
        );
}
