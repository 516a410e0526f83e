using ActorStorage.Cluster.Folders;
using ActorStorage.Cluster.Hosting;
using ActorStorage.Cluster.Wire;
using ActorStorage.Emulation.Input;
using ActorStorage.Protocol;
using Akka.Cluster;

namespace ActorStorage.Cluster.Fronts;

/// <summary>The front's word to the processes, and what it has lately heard from each. Safe on any thread.</summary>
internal sealed class Presence
{
    // A guest learns only by trying that the cluster is up again.
    private static readonly int TicksForAGuest = Rhythm.TicksIn(TimeSpan.FromSeconds(30));
    private static readonly int TicksToStart = Rhythm.TicksIn(TimeSpan.FromSeconds(60));

    private readonly Incarnation _incarnation;
    private readonly int _detection;
    private readonly Lock _gate = new();
    private readonly Dictionary<string, Heard> _heard = [];

    /// <summary>Addresses and faults are carried on from the last bulletin that this process had from an earlier front.</summary>
    public Presence(Incarnation incarnation, ClusterPlan plan)
    {
        (_incarnation, _detection) = (incarnation, Rhythm.DetectionTicks(incarnation.Charter.Scenario));
        (Plan, Bulletin) = (plan, incarnation.Bulletin);
        Publish(bulletin => bulletin with { Processes = Postings() });
        // A process that the last front knew is not starting, and gets no time for that.
        foreach (var notice in incarnation.Charter.Folder.Processes.Notices())
        {
            if (notice.Address is not "" && Bulletin.Processes.Any(posting => posting.Address == notice.Address))
                Of(notice.Name).Pid = notice.Pid;
        }
    }

    public ClusterPlan Plan { get; private set; }

    public Bulletin Bulletin { get; private set; }

    public Posting PostingOf(string process) => Array.Find(Bulletin.Processes, posting => posting.Name == process)!;

    public bool IsGuest(string process) => Plan.Guests.Any(guest => guest.Name == process);

    /// <summary>It has been silent for so long that its nodes count as lost.</summary>
    public bool IsLost(string process) => Look(process, heard => heard.SilentTicks > _detection);

    /// <summary>It has answered this front, and is not known to have ended since.</summary>
    public bool IsPresent(string process) => Look(process, heard => heard.Version > 0 && heard.SilentTicks <= _detection);

    /// <summary>It runs on this host, and has yet to answer or to catch up with the bulletin.</summary>
    public bool IsStarting(string process) =>
        Look(process, heard => heard.Pid is not null && (heard.Grace > 0 || !(IsLost(process) || IsUpToDate(process))));

    public bool IsOutOfService(string process, NodeId node) => Look(process, heard => heard.OutOfService.Contains(node));

    public bool IsUpToDate(string process) => IsPresent(process) && Look(process, heard => heard.Version == Bulletin.Version);

    public void Publish(Func<Bulletin, Bulletin> change)
    {
        lock (_gate)
        {
            // By the clock, so that versions also rise from one front to the next.
            var version = Math.Max(Bulletin.Version + 1, _incarnation.Exchange.Clock.Now.Milliseconds);
            _incarnation.Apply(Bulletin = change(Bulletin) with { Version = version });
        }
    }

    public ClusterPlan Replan(Func<ClusterPlan, ClusterPlan> change)
    {
        lock (_gate)
        {
            var plan = change(Plan);
            if (plan.Nodes > ClusterPlan.MostNodes)
                throw new BadInputException(
                    $"{plan.Nodes} nodes are past the limit of {ClusterPlan.MostNodes} for a cluster of processes");
            if (plan == Plan)
                return plan;
            plan.Write(_incarnation.Charter.Folder);
            Plan = plan;
            Publish(bulletin => bulletin with { Processes = Postings() });
            return plan;
        }
    }

    /// <returns>Whether the process has just come to be present.</returns>
    public bool Receive(string from, Pulse pulse)
    {
        lock (_gate)
        {
            if (Array.Find(Bulletin.Processes, posting => posting.Name == pulse.Process) is not { } sender)
                return false;
            if (sender.Address != from)
                Publish(old =>
                    old with { Processes = [.. old.Processes.Select(one => one == sender ? one with { Address = from } : one)] });
            if (pulse.BulletinVersion != Bulletin.Version)
                _incarnation.Exchange.Post(from, Bulletin);
            // Until it has a bulletin, it has not started its nodes.
            if (pulse.BulletinVersion == 0)
                return false;
            var (heard, wasPresent) = (Of(pulse.Process), IsPresent(pulse.Process));
            (heard.Version, heard.SilentTicks, heard.Grace) = (pulse.BulletinVersion, 0, 0);
            heard.OutOfService = pulse.OutOfService;
            return !wasPresent || sender.Address != from;
        }
    }

    /// <summary>A process that has only just been started is not silent, however long a busy machine makes it wait.</summary>
    public void NoteProcesses()
    {
        var live = _incarnation.Charter.Folder.Processes.Live();
        lock (_gate)
        {
            foreach (var name in Plan.HomeProcesses())
            {
                var (heard, pid) = (Of(name), live.FindLast(process => process.Name == name)?.Pid);
                if (pid != heard.Pid || pid is null)
                    (heard.Pid, heard.Version, heard.Grace) = (pid, 0, pid is null ? 0 : TicksToStart);
            }
        }
    }

    public void Tick()
    {
        NoteProcesses();
        lock (_gate)
        {
            foreach (var heard in Bulletin.Processes.Select(process => Of(process.Name)))
            {
                if (heard.Grace > 0)
                    heard.Grace--;
                else if (heard.SilentTicks <= _detection)
                    heard.SilentTicks++;
            }
        }
        SendBeacons();
    }

    public void SendBeacons()
    {
        var beacon = new Beacon(Bulletin.Version, _incarnation.Exchange.Clock.Now, _incarnation.Mark);
        foreach (var member in _incarnation.Membership.State.Members.Where(member => member.Status != MemberStatus.Down))
            _incarnation.Exchange.Post(member.Address.ToString(), beacon);
    }

    /// <summary>Waits a while for every process that is there to have done what the bulletin says.</summary>
    public Task SpreadAsync(CancellationToken cancellation)
    {
        NoteProcesses();
        SendBeacons();
        return Waiting.UntilAsync(
            () => Bulletin.Processes.All(process => IsUpToDate(process.Name) || !IsPresent(process.Name)),
            TimeSpan.FromSeconds(30), cancellation);
    }

    private Posting[] Postings() => [.. Plan.Placement().Select(process => new Posting(
        process.Name, Array.Find(Bulletin.Processes, posting => posting.Name == process.Name)?.Address ?? "", process.Nodes))];

    private bool Look(string process, Func<Heard, bool> look)
    {
        lock (_gate)
            return look(Of(process));
    }

    private Heard Of(string process) => _heard.TryGetValue(process, out var heard)
        ? heard
        : _heard[process] = new Heard { Grace = IsGuest(process) && PostingOf(process).Address is "" ? TicksForAGuest : 0 };

    private sealed class Heard
    {
        public int? Pid { get; set; }

        /// <summary>Of the bulletin that it last said it had; 0 before it has said so.</summary>
        public long Version { get; set; }

        public int SilentTicks { get; set; }

        public NodeId[] OutOfService { get; set; } = [];

        /// <summary>Ticks that pass before its silence is counted.</summary>
        public int Grace { get; set; }
    }
}
