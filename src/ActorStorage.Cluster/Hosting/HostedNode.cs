using System.Diagnostics;
using ActorStorage.Cluster.Disks;
using ActorStorage.Cluster.Folders;
using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Disks;
using ActorStorage.Emulation.Faults;
using ActorStorage.Emulation.Input;
using ActorStorage.Journal;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Hosting;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Nodes;
using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.Storage;
using Serilog;

namespace ActorStorage.Cluster.Hosting;

/// <summary>
/// One storage node on its real disk. What the node says is held until its disk has synced, so the messages that arrive
/// together share one sync. When the disk fails or is tampered with, the node alone is started anew on what is left.
/// All members but <see cref="IsOutOfService"/> are for the host's thread.
/// </summary>
internal sealed class HostedNode(NodeId id, ProcessConfig config, ActorHost host) : IMachine
{
    private const int MostUnsyncedBytes = 4 << 20;
    private const int PatrolsThatMark = 3;

    private static readonly TimeSpan GatheringTime = TimeSpan.FromMilliseconds(2);

    // Whoever is deleting the disk's files gets this long to finish.
    private static readonly TimeSpan PauseAfterAChange = TimeSpan.FromMilliseconds(300);
    private static readonly TimeSpan PauseWhenOutOfService = TimeSpan.FromSeconds(5);

    private readonly string _folder = config.Folder.DiskOf(id);
    private readonly DiskOwner _owner = new(config.ClusterId, id);
    private readonly List<(NodeId To, Message Message)> _held = [];
    private readonly Stopwatch _sinceClosed = new();
    private readonly Stopwatch _sinceOpened = new();
    private NodeDisk? _disk;
    private NodeDisk? _failedDisk;
    private Node? _node;
    private Boot? _boot;
    private string? _crashCause;
    private JournalMark _trustedMark;
    private bool _isSyncPosted;
    private bool _isBusy;
    private int _marksDue;
    private volatile bool _isOutOfService;

    /// <summary>Its disk is foreign or keeps failing, so the supernode should count it as out of reach.</summary>
    public bool IsOutOfService => _isOutOfService;

    private ProtocolSettings Settings => config.Settings;

    private StateFolder State => config.Folder;

    public void Open()
    {
        var failed = _failedDisk;
        var isGone = !Directory.Exists(_folder);
        try
        {
            State.Reserve.ReleaseIfFull();
            if ((DiskIdentity.Of(_folder).WhyNotFor(_owner) ?? WhyOfAnotherHistory()) is { } reason)
                throw new ForeignDiskException(reason);
            _disk = NodeDisk.Open(
                _folder,
                _owner,
                Settings.ProfileOf(id).Capacity,
                CodeShape.Of(Settings),
                State.Reserve,
                suspect: failed is not null
            );
        }
        catch (Exception failure) when (NodeDisk.IsIoError(failure))
        {
            GoOutOfService(
                failure is ForeignDiskException ? failure.Message : $"cannot be opened: {failure.Message}",
                lasting: true
            );
            return;
        }
        _failedDisk = null;
        _isOutOfService = false;
        _sinceOpened.Restart();
        if (isGone && failed is not null)
            CrashAfter(failed, _disk);
        else
            Start(_disk);
    }

    public void Receive(NodeId from, Message message)
    {
        _node!.Receive(from, message);
        AfterStep();
    }

    /// <summary>Looks after the disk, twice a second.</summary>
    /// <param name="mark">How far the journal is known to have come.</param>
    public void Patrol(JournalMark mark)
    {
        if (host.IsPaused)
            return;
        _disk?.LookForChanges();
        Sync();
        if (_disk is null && _sinceClosed.Elapsed > (_isOutOfService ? PauseWhenOutOfService : PauseAfterAChange))
            Reopen();

        // A put enters the journal after its pieces are stored, so the mark is renewed for a little longer.
        if (_marksDue > 0 && _disk is not null)
            Mark(mark);
        if (_marksDue == 1)
            _disk?.ShrinkLog();
        _marksDue = Math.Max(0, _marksDue - 1);
    }

    /// <summary>Looks at the disk first, and sends all that the node has to say.</summary>
    public NodeStats Stats()
    {
        if (!host.IsPaused)
        {
            _disk?.LookForChanges();
            Sync();
            if (_disk is null && !_isOutOfService)
                Reopen();
            Sync();
        }
        var stats = _node!.Stats();
        _crashCause = _node.State == NodeState.Crashed ? _crashCause : null;
        return stats with { DiskProblem = stats.DiskProblem ?? _crashCause };
    }

    /// <summary>
    /// A fault that is a message has been handled by now. What the node says to it leaves before this returns.
    /// </summary>
    public void Inject(Fault fault, long[]? blobs, SeededRandom random)
    {
        if (_disk is not { } disk)
            throw new JobFailedException($"{id} is out of service: its disk {_node!.DiskProblem}");
        if (fault is NodeFault onNode)
        {
            DiskFaults.Inject(onNode, id, disk, blobs, random);
        }
        else
        {
            disk.Overwrite(DiskImage.Blank);
            Start(disk);
        }
        Sync();
    }

    public void Close(JournalMark mark)
    {
        _disk?.LookForChanges();
        if (_disk?.TrySync() == true)
            Mark(mark);
        _disk?.Dispose();
        _disk = null;
    }

    // A disk from a newer or a diverged copy of the cluster has the right owner, yet its newer pieces would pass for
    // orphans.
    private string? WhyOfAnotherHistory()
    {
        var mark = JournalCheck.MarkOf(_folder, _owner.Cluster);
        if (mark != default && mark == _trustedMark)
            return null;
        if (config.MarksCheckedAtJoin is { } known)
            return mark == default || known.Contains(mark)
                ? null
                : "has been exchanged: start the node command anew to have it checked";
        try
        {
            return JournalCheck.WhyAhead(_folder, _owner.Cluster, State.Journal()) is { } evidence
                ? $"is ahead of the journal: it {evidence}"
                : null;
        }
        catch (JobFailedException unreadable)
        {
            return $"cannot be checked: {unreadable.Message}";
        }
    }

    private void Start(Disk disk)
    {
        _boot = new Boot(this, host);
        _node = new Node(id, Settings, _boot, disk);
        _node.Boot();
        AfterStep();
    }

    // The blank disk takes the old one's label, so that the crash counts as one of the same node.
    private void CrashAfter(NodeDisk failed, NodeDisk blank)
    {
        _crashCause = $"has failed: {_folder} is gone";
        Log.Error("{Node} crashes: its disk {Cause}", id, _crashCause);
        blank.Label = failed.Label;
        Start(blank);
        Receive(NodeId.Client, new Crash());
    }

    // A state folder that is being deleted must not be brought back.
    private void Reopen()
    {
        if (State.IsMeantToRun && State.HasDisks)
            Open();
        else
            GoOutOfService($"is gone, and so is {Path.GetDirectoryName(_folder)}", lasting: true);
    }

    private void GoOutOfService(string reason, bool lasting)
    {
        if (reason != _node?.DiskProblem)
            Log.Warning("{Node} is out of service: its disk {Reason}", id, reason);
        _isOutOfService = lasting;
        _sinceClosed.Restart();
        Start(new UnusableDisk(reason));
    }

    private void Send(NodeId to, Message message)
    {
        // A sound piece is true whatever else is waiting, so reads go on even when nothing can be synced.
        var mayLeave =
            message is PieceRead { Piece: not null }
            || (
                _disk is not { Failure: not null }
                && (message is PieceRead || (_held.Count == 0 && _disk?.HasUnsyncedChanges != true))
            );
        if (mayLeave)
            host.Send(to, message);
        else
            _held.Add((to, message));
    }

    private void AfterStep()
    {
        if (_disk is { Failure: not null } or { UnsyncedBytes: > MostUnsyncedBytes })
        {
            Sync();
        }
        else if (_disk is { HasUnsyncedChanges: true } && !_isSyncPosted)
        {
            _isSyncPosted = true;
            // Behind the messages that are already in the mailbox. When many clients write, more are about to come.
            if (_isBusy)
                _ = SyncSoonAsync();
            else
                host.Post(Sync);
        }
    }

    private async Task SyncSoonAsync()
    {
        await Task.Delay(GatheringTime);
        host.Post(Sync);
    }

    private void Sync()
    {
        _isSyncPosted = false;
        if (_disk is not { } disk)
            return;
        if (disk.HasUnsyncedChanges)
            _marksDue = PatrolsThatMark;
        var isPacked = disk.UnsyncedBytes > 0;
        if (disk.TrySync())
        {
            _isBusy = _held.Count > 1 && _held.TrueForAll(held => held.Message is PieceStored) && isPacked;
            _held.ForEach(held => host.Send(held.To, held.Message));
            _held.Clear();
        }
        else if (disk.Failure is { } failure)
        {
            GiveUp(disk, failure);
        }
    }

    private void GiveUp(NodeDisk disk, Exception failure)
    {
        // Nothing that the node has said since the last sync is true. A put learns why, and goes on without it.
        foreach (var (to, message) in _held)
        {
            if (message is PieceStored stored)
                host.Send(to, stored with { Result = StoreResult.DiskFailed });
        }
        _held.Clear();
        disk.Dispose();
        _disk = null;
        _failedDisk = disk;
        var keepsFailing =
            failure is not DiskChangedException
            && Directory.Exists(_folder)
            && _sinceOpened.Elapsed < PauseWhenOutOfService
            && !DiskDatabase.IsDamage(failure);
        GoOutOfService($"has failed: {failure.Message}", lasting: keepsFailing);
    }

    private void Mark(JournalMark mark)
    {
        try
        {
            if (mark.Sequence > MarkFile.Read(_folder, _owner.Cluster).Sequence)
            {
                MarkFile.Write(_folder, _owner.Cluster, mark);
                _trustedMark = mark;
            }
        }
        catch (Exception failure) when (NodeDisk.IsIoError(failure))
        {
            // An older mark only claims less. If the disk is failing, its next sync says so.
        }
    }

    /// <summary>The context of one start of the node. The alarms of an earlier start stay silent.</summary>
    private sealed class Boot(HostedNode hosted, ActorHost host) : IMachineContext
    {
        public Duration Now => host.Now;

        public void Send(NodeId to, Message message) => hosted.Send(to, message);

        public void Record(ClusterEvent happened) => host.Record(happened);

        public IAlarm NewAlarm(Action ring) =>
            host.NewAlarm(() =>
            {
                if (hosted._boot != this)
                    return;
                ring();
                hosted.AfterStep();
            });
    }
}
