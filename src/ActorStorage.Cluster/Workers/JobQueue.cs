namespace ActorStorage.Cluster.Workers;

/// <summary>
/// Which worker has which job. Each job is answered once, however often a message is repeated or a worker is lost.
/// </summary>
internal sealed class JobQueue(IEnumerable<int> jobs)
{
    /// <summary>A job that has cost this many workers is likely what ends them.</summary>
    public const int MostAttempts = 5;

    private readonly LinkedList<int> _waiting = new(jobs);
    private readonly Dictionary<int, int> _jobOfWorker = [];
    private readonly Dictionary<int, int> _attemptsLost = [];

    public int Unanswered => _waiting.Count + _jobOfWorker.Count;

    /// <summary>The job that the worker holds, or else the next that waits; null if there is none.</summary>
    public int? JobFor(int worker)
    {
        if (!_jobOfWorker.ContainsKey(worker) && _waiting.First is { Value: var next })
        {
            _waiting.RemoveFirst();
            _jobOfWorker[worker] = next;
        }
        return _jobOfWorker.TryGetValue(worker, out var job) ? job : null;
    }

    /// <returns>Whether this answer is the one that counts.</returns>
    public bool Answer(int worker, int job) =>
        _jobOfWorker.TryGetValue(worker, out var held) && held == job && _jobOfWorker.Remove(worker);

    /// <summary>Puts the job of a lost worker first in line.</summary>
    /// <returns>The job, if it has now had all its attempts.</returns>
    public int? Lose(int worker)
    {
        if (!_jobOfWorker.Remove(worker, out var job))
            return null;
        _waiting.AddFirst(job);
        var attempts = _attemptsLost.GetValueOrDefault(job) + 1;
        _attemptsLost[job] = attempts;
        return attempts < MostAttempts ? null : job;
    }
}
