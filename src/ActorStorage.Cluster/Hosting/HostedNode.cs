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
    private const int ChecksThatRenewMark = 3;

    private static readonly TimeSpan GroupCommitDelay = TimeSpan.FromMilliseconds(2);

    // Whoever is deleting the disk's files gets this long to finish.
    private static readonly TimeSpan PauseAfterAChange = TimeSpan.FromMilliseconds(300);
    private static readonly TimeSpan PauseWhenOutOfService = TimeSpan.FromSeconds(5);

    private readonly string _folder = config.Folder.DiskOf(id);
    private readonly DiskOwner _owner = new(config.ClusterId, id);
    private readonly List<(NodeId To, Message Message)> _outbox = [];
    private readonly Stopwatch _sinceClosed = new();
    private readonly Stopwatch _sinceOpened = new();
    private NodeDisk? _disk;
    private NodeDisk? _failedDisk;
    private Node? _node;
    private Boot? _boot;
    private string? _crashReason;
    private JournalMark _trustedMark;
    private bool _isSyncPosted;
    private bool _isBusy;
    private int _marksDue;
    private volatile bool _isOutOfService;

    /// <summary>Its disk is foreign or keeps failing, so the supernode should count it as out of reach.</summary>
    public bool IsOutOfService => _isOutOfService;

    private ProtocolSettings Settings => config.Settings;

    private StateFolder StateFolder => config.Folder;

    // Open always starts a node, on an UnusableDisk if need be.
    private Node Node => Assertion.NotNull(_node);

    /// <summary>
    /// Opens the disk and starts the node on it. If the disk cannot be used, the node starts out of service.
    /// </summary>
    public void Open()
    {
        var failed = _failedDisk;
        var isGone = !Directory.Exists(_folder);
        try
        {
            StateFolder.Reserve.ReleaseIfFull();
            if ((DiskIdentity.Of(_folder).WhyUnusableBy(_owner) ?? WhyFromAnotherHistory()) is { } reason)
                throw new ForeignDiskException(reason);
            _disk = NodeDisk.Open(
                _folder,
                _owner,
                Settings.ProfileOf(id).Capacity,
                CodeShape.Of(Settings),
                StateFolder.Reserve,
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
        Node.Receive(from, message);
        AfterStep();
    }

    /// <summary>
    /// Called twice a second: notices tampering, syncs, reopens a closed disk and renews the journal mark.
    /// </summary>
    /// <param name="mark">How far the journal is known to have come.</param>
    public void CheckDisk(JournalMark mark)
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

    /// <summary>
    /// The node's figures. Unless the node is paused, its disk is first checked and synced, so they are current.
    /// </summary>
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
        var stats = Node.Stats();
        if (Node.State != NodeState.Crashed)
            _crashReason = null;
        return stats with { DiskProblem = stats.DiskProblem ?? _crashReason };
    }

    /// <summary>
    /// Applies a fault to the disk. The caller has already delivered the fault's message, if it has one, and the node's
    /// replies are sent before this returns.
    /// </summary>
    public void Inject(Fault fault, long[]? blobs, SeededRandom random)
    {
        if (_disk is not { } disk)
            throw new JobFailedException($"{id} is out of service: its disk {Node.DiskProblem}");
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
    private string? WhyFromAnotherHistory()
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
            return JournalCheck.WhyAhead(_folder, _owner.Cluster, StateFolder.Journal()) is { } evidence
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
        _crashReason = $"has failed: {_folder} is gone";
        Log.Error("{Node} crashes: its disk {Cause}", id, _crashReason);
        blank.Label = failed.Label;
        Start(blank);
        Receive(NodeId.Client, new Crash());
    }

    // A state folder that is being deleted must not be brought back.
    private void Reopen()
    {
        if (StateFolder.ShouldRun && StateFolder.HasDisks)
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
        // A piece that was read and passed its checksum depends on no pending write, so reads go on even when nothing
        // can be synced. Any other message waits for the changes and the messages before it.
        var isSoundPiece = message is PieceRead { Piece: not null };
        var hasDiskFailed = _disk is { Failure: not null };
        var isNothingPending = _outbox.Count == 0 && _disk?.HasUnsyncedChanges != true;
        if (isSoundPiece || (!hasDiskFailed && (message is PieceRead || isNothingPending)))
            host.Send(to, message);
        else
            _outbox.Add((to, message));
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
            // The sync is queued behind the messages in the mailbox, so that they share it. When many clients write, it
            // waits a moment for more.
            if (_isBusy)
                _ = SyncSoonAsync();
            else
                host.Post(Sync);
        }
    }

    private async Task SyncSoonAsync()
    {
        await Task.Delay(GroupCommitDelay);
        host.Post(Sync);
    }

    private void Sync()
    {
        _isSyncPosted = false;
        if (_disk is not { } disk)
            return;
        if (disk.HasUnsyncedChanges)
            _marksDue = ChecksThatRenewMark;
        var isPacked = disk.UnsyncedBytes > 0;
        if (disk.TrySync())
        {
            _isBusy = _outbox.Count > 1 && _outbox.TrueForAll(held => held.Message is PieceStored) && isPacked;
            _outbox.ForEach(held => host.Send(held.To, held.Message));
            _outbox.Clear();
        }
        else if (disk.Failure is { } failure)
        {
            CloseFailedDisk(disk, failure);
        }
    }

    private void CloseFailedDisk(NodeDisk disk, Exception failure)
    {
        // The held messages speak of changes that are now lost, so they are dropped. A put is told that the disk
        // failed, and goes on without this node.
        foreach (var (to, message) in _outbox)
        {
            if (message is PieceStored stored)
                host.Send(to, stored with { Result = StoreResult.DiskFailed });
        }
        _outbox.Clear();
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
            // The older mark is still true. If the disk is failing, its next sync shows that.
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
