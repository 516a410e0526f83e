using ActorStorage.Protocol.Events;

namespace ActorStorage.Cluster.Dashboard;

/// <summary>
/// The latest events, for the dashboard's timeline. Events about files have a queue of their own, or they would push
/// every crash out of sight.
/// </summary>
internal sealed class RecentEvents
{
    private const int MostOfEach = 200;

    private readonly Queue<(long Order, TimedEvent Happened)> _ofFiles = new();
    private readonly Queue<(long Order, TimedEvent Happened)> _ofCluster = new();
    private readonly Lock _lock = new();
    private long _count;

    public static bool IsAboutFiles(ClusterEvent happened) =>
        happened is FileStored or FileDeleted or DispersalMoved or ModelledDataMoved;

    public void Add(TimedEvent happened)
    {
        lock (_lock)
        {
            var queue = IsAboutFiles(happened.Event) ? _ofFiles : _ofCluster;
            queue.Enqueue((_count++, happened));
            if (queue.Count > MostOfEach)
                queue.Dequeue();
        }
    }

    public List<TimelineLine> Lines()
    {
        lock (_lock)
            return [.. _ofCluster.Concat(_ofFiles).OrderBy(kept => kept.Order).Select(kept => LineOf(kept.Happened))];
    }

    private static TimelineLine LineOf(TimedEvent happened) =>
        new(happened.At.ToString(), happened.Event.Kind, happened.Event.Sentence, IsAboutFiles(happened.Event));
}
