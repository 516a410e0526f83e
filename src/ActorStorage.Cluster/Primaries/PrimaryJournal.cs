using ActorStorage.Cluster.Dashboard;
using ActorStorage.Cluster.Disks;
using ActorStorage.Cluster.Folders;
using ActorStorage.Cluster.Hosting;
using ActorStorage.Emulation.Input;
using ActorStorage.Journal;
using ActorStorage.Journal.Databases;
using ActorStorage.Protocol;
using ActorStorage.Protocol.State;
using Serilog;

namespace ActorStorage.Cluster.Primaries;

/// <summary>
/// Opens the cluster's one run in the journal, which each primary carries on, and guards its writes against a full disk
/// and a replaced file.
/// </summary>
internal sealed class PrimaryJournal(Incarnation incarnation, CancellationToken stopping) : IJournalOwner
{
    private string? _fileIdentity;

    private StateFolder Folder => incarnation.ProcessConfig.Folder;

    public bool IsShortOfSpace => Folder.ShouldRun && Folder.Reserve.IsScarce;

    /// <summary>
    /// Creates or reopens the run. Reopening moves the clock past the last entry, and fills <paramref name="recent"/>
    /// with the latest events.
    /// </summary>
    public async Task<(RunWriter Writer, ClusterState State)> OpenAsync(RecentEvents recent)
    {
        var config = incarnation.ProcessConfig;
        config.Folder.Reserve.ReleaseIfFull();
        var database = config.Folder.Journal();
        if (JournalCheck.RunOf(config.Folder, config.ClusterId, database) is { } run)
        {
            incarnation.MessageRouter.Clock.CatchUp(run.Last.At + new Duration(1));
            foreach (var happened in ReplayedViews.EventsUpTo(run, run.Count))
                recent.Add(happened);
            var reopened = await RunWriter.ReopenAsync(run);
            reopened.Writer.Owner = this;
            CheckFile();
            return reopened;
        }
        var writer = RunWriter.Create(database, config.ClusterId, RunStarted.Now(RunMode.Cluster, config.Scenario));
        writer.Owner = this;
        await writer.FlushAsync();
        return (writer, new ClusterState(config.Settings));
    }

    /// <summary>
    /// Throws if the journal's file has been deleted or replaced. SQLite would go on writing to the old one, which no
    /// successor could read.
    /// </summary>
    public void CheckFile()
    {
        if (File.Exists(Folder.JournalConnectionPath))
            return;
        var path = Path.Combine(Folder.Root, SqliteJournal.FileName);
        var identity = File.Exists(path) ? FileMetadata.Of(path).Identity ?? path : "";
        _fileIdentity ??= identity;
        if (identity != _fileIdentity)
            throw JournalCheck.DisksAreAhead(Folder, $"another program has deleted or replaced {path}");
    }

    public void Wrote(JournalMark last)
    {
        CheckFile();
        incarnation.Mark = last;
        if (Directory.Exists(Folder.ClusterFolder))
            Folder.Reserve.WriteEssential(() =>
                MarkFile.Write(Folder.ClusterFolder, incarnation.ProcessConfig.ClusterId, last)
            );
    }

    // Meanwhile the supernode's messages wait, and so does whoever asked for a change.
    public async Task<bool> TryMakeRoomAsync(Exception failure)
    {
        if (!Folder.ShouldRun || !(SpaceReserve.IsOutOfSpace(failure) || Folder.Reserve.IsFull))
            return false;
        Folder.Reserve.Release();
        if (Folder.Reserve.IsFull)
        {
            Log.Warning("the journal waits: the file system of {Folder} is full", Folder.Root);
            await Task.Delay(TimeSpan.FromSeconds(1), CancellationToken.None);
        }
        return !stopping.IsCancellationRequested;
    }
}
