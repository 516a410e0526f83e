using ActorStorage.Cluster.Dashboard;
using ActorStorage.Cluster.Hosting;
using ActorStorage.Emulation.Journal;
using ActorStorage.Emulation.Journal.Databases;
using ActorStorage.Protocol;
using ActorStorage.Protocol.State;

namespace ActorStorage.Cluster.Fronts;

/// <summary>A cluster has one run in the journal, which each of its supernodes carries on.</summary>
internal static class FrontJournal
{
    /// <summary>Also moves the clock past the last entry, and recalls the events before it.</summary>
    public static async Task<(RunWriter Writer, ClusterState State)> OpenAsync(
        Charter charter, ClusterClock clock, RecentEvents recent)
    {
        var database = JournalDatabase.At(charter.Folder.Root, charter.Folder.ReadJournalConnection());
        if (RecordedRun.Find(database, charter.ClusterId) is { } run)
        {
            clock.CatchUp(run.Last.At + new Duration(1));
            foreach (var happened in ReplayedViews.EventsUpTo(run, run.Count))
                recent.Add(happened);
            return RunWriter.Reopen(run);
        }
        // No disk is made before the run's first entry is durable.
        if (charter.Folder.HasDisks)
            throw database.Failed(
                $"has no run {charter.ClusterId}, which is the catalog of the disks in {charter.Folder.Root}: restore it");
        var writer = RunWriter.Create(database, charter.ClusterId, RunStarted.Now(RunMode.Cluster, charter.Scenario));
        await writer.FlushAsync();
        return (writer, new ClusterState(charter.Settings));
    }
}
