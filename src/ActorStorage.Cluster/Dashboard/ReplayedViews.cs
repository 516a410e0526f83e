using ActorStorage.Emulation.Status;
using ActorStorage.Journal;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;

namespace ActorStorage.Cluster.Dashboard;

/// <summary>
/// A stored run at any moment. A view reads a snapshot and the entries around it, however long the run is.
/// </summary>
internal sealed class ReplayedViews(RecordedRun run)
{
    private const int EntriesAround = 5000;

    /// <summary>The events among the entries that lead up to this one.</summary>
    public static IEnumerable<TimedEvent> EventsUpTo(RecordedRun run, long sequence) =>
        EventsOf(
            run.Entries(after: Math.Max(0, sequence - EntriesAround))
                .TakeWhile(numbered => numbered.Sequence <= sequence)
        );

    public DashboardView At(Duration moment)
    {
        moment = Duration.Min(moment, run.Last.At);
        var position = run.PositionAt(moment);
        var settings = run.Scenario.Protocol;
        var recent = new RecentEvents();
        var before = EventsUpTo(run, position.Sequence).ToList();
        before.ForEach(recent.Add);
        var status = ClusterStatus.Of(settings, position.State, moment, stats: []);
        ProcessView all = new("all", "All nodes", Supernode: false, [.. status.Nodes.Select(node => node.Id)]);
        var previous = Nearest(Enumerable.Reverse(before).Where(happened => happened.At < moment)) ?? Duration.Zero;
        var next = Nearest(EventsOf(run.Entries(after: position.Sequence).Take(EntriesAround))) ?? run.Last.At;
        return DashboardView.Of($"Run {run.Id} of {run.Start.Name}", settings, status, [all], recent) with
        {
            Replay = new ReplayPosition(
                moment.Milliseconds,
                run.Last.At.Milliseconds,
                moment > Duration.Zero ? previous.Milliseconds : null,
                moment < run.Last.At ? Duration.Min(next, run.Last.At).Milliseconds : null
            ),
        };
    }

    private static IEnumerable<TimedEvent> EventsOf(IEnumerable<NumberedEntry> entries) =>
        entries
            .Select(numbered => numbered.Entry)
            .OfType<EventEntry>()
            .Select(entry => new TimedEvent(entry.At, entry.Event));

    /// <summary>
    /// Where one step of the replay leads: the first event that is not about files or, if there is none, the last event
    /// given.
    /// </summary>
    private static Duration? Nearest(IEnumerable<TimedEvent> outward)
    {
        Duration? reached = null;
        foreach (var happened in outward)
        {
            reached = happened.At;
            if (!RecentEvents.IsAboutFiles(happened.Event))
                break;
        }
        return reached;
    }
}
