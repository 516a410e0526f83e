namespace ActorStorage.Journal;

/// <summary>
/// Another writer has appended to the run, so this one's state is out of date and it may never write again.
/// </summary>
internal sealed class FencedException(string runId, Exception? cause = null)
    : IOException($"another writer has taken over run {runId}", cause);
