using System.IO.Hashing;
using ActorStorage.Journal.Databases;
using ActorStorage.Journal.Format;

namespace ActorStorage.Journal;

/// <summary>
/// Names one durable entry of a run. An older copy of the journal lacks it, or has another in its place.
/// </summary>
internal readonly record struct JournalMark(long Sequence, long Hash)
{
    public static JournalMark Of(long sequence, StoredRow row) => new(sequence, (long)XxHash3.HashToUInt64(row.Json));

    /// <summary>Whether the run has this very entry. The mark of no entry is in every journal.</summary>
    public bool IsIn(JournalDatabase database, string runId) =>
        Sequence == 0
        || (
            database.HasTables()
            && RunRows.Page(database, runId, Sequence - 1, size: 1) is [var found]
            && Of(found.Sequence, found.Row) == this
        );
}

/// <summary>What a cluster of processes does around the writes of its journal.</summary>
internal interface IJournalOwner
{
    /// <summary>The journal's file system is nearly full.</summary>
    bool IsShortOfSpace { get; }

    /// <summary>Called before anybody else learns that the entry is durable.</summary>
    void Wrote(JournalMark last);

    /// <returns>Whether the write failed for lack of room, and is worth trying again.</returns>
    Task<bool> TryMakeRoomAsync(Exception failure);
}
