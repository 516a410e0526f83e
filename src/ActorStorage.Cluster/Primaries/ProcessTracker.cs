using ActorStorage.Cluster.Folders;
using ActorStorage.Cluster.Hosting;
using ActorStorage.Cluster.Wire;
using ActorStorage.Emulation.Input;
using ActorStorage.Protocol;
using Akka.Cluster;

namespace ActorStorage.Cluster.Primaries;

/// <summary>The primary's word to the processes, and what it has lately heard from each. Safe on any thread.</summary>
internal sealed class ProcessTracker
{
    // A guest learns only by trying that the cluster is up again.
    private static readonly int TicksForAGuest = Ticks.TicksIn(TimeSpan.FromSeconds(30));
    private static readonly int TicksToStart = Ticks.TicksIn(TimeSpan.FromSeconds(60));

    private readonly Incarnation _incarnation;
    private readonly int _detection;
    private readonly Lock _gate = new();
    private readonly Dictionary<string, ProcessState> _states = [];

    /// <summary>
    /// Addresses and faults are carried on from the last cluster view that this process had from an earlier primary.
    /// </summary>
    public ProcessTracker(Incarnation incarnation, ClusterPlan plan)
    {
        _incarnation = incarnation;
        _detection = Ticks.DetectionTicks(incarnation.ProcessConfig.Scenario);
        Plan = plan;
        ClusterView = incarnation.ClusterView;
        Publish(view => view with { Processes = Assignments() });
        // A process that the last primary knew is not starting, and gets no time for that.
        foreach (var info in incarnation.ProcessConfig.Folder.Processes.Infos())
        {
            if (info.Address is not "" && ClusterView.Processes.Any(assignment => assignment.Address == info.Address))
                Of(info.Name).Pid = info.Pid;
        }
    }

    public ClusterPlan Plan { get; private set; }

    public ClusterView ClusterView { get; private set; }

    public ProcessAssignment AssignmentOf(string process) =>
        Array.Find(ClusterView.Processes, assignment => assignment.Name == process)!;

    public bool IsGuest(string process) => Plan.Guests.Any(guest => guest.Name == process);

    /// <summary>It has been silent for so long that its nodes count as lost.</summary>
    public bool IsLost(string process) => Look(process, state => state.SilentTicks > _detection);

    /// <summary>It has answered this primary, and is not known to have ended since.</summary>
    public bool IsPresent(string process) =>
        Look(process, state => state.Version > 0 && state.SilentTicks <= _detection);

    /// <summary>It runs on this host, and has yet to answer or to catch up with the cluster view.</summary>
    public bool IsStarting(string process) =>
        Look(process, state => state.Pid is not null && (state.Grace > 0 || !(IsLost(process) || IsUpToDate(process))));

    public bool IsOutOfService(string process, NodeId node) =>
        Look(process, state => state.OutOfService.Contains(node));

    public bool IsUpToDate(string process) =>
        IsPresent(process) && Look(process, state => state.Version == ClusterView.Version);

    public void Publish(Func<ClusterView, ClusterView> change)
    {
        lock (_gate)
        {
            // By the clock, so that versions also rise from one primary to the next.
            var version = Math.Max(ClusterView.Version + 1, _incarnation.MessageRouter.Clock.Now.Milliseconds);
            _incarnation.Apply(ClusterView = change(ClusterView) with { Version = version });
        }
    }

    public ClusterPlan Replan(Func<ClusterPlan, ClusterPlan> change)
    {
        lock (_gate)
        {
            var plan = change(Plan);
            if (plan.Nodes > ClusterPlan.MostNodes)
                throw new BadInputException(
                    $"{plan.Nodes} nodes are past the limit of {ClusterPlan.MostNodes} for a cluster of processes"
                );
            if (plan == Plan)
                return plan;
            plan.Write(_incarnation.ProcessConfig.Folder);
            Plan = plan;
            Publish(view => view with { Processes = Assignments() });
            return plan;
        }
    }

    /// <returns>Whether the process has just come to be present.</returns>
    public bool Receive(string from, HeartbeatReply reply)
    {
        lock (_gate)
        {
            if (Array.Find(ClusterView.Processes, assignment => assignment.Name == reply.Process) is not { } sender)
                return false;
            if (sender.Address != from)
                Publish(old =>
                    old with
                    {
                        Processes = [.. old.Processes.Select(one => one == sender ? one with { Address = from } : one)],
                    }
                );
            if (reply.ViewVersion != ClusterView.Version)
                _incarnation.MessageRouter.Post(from, ClusterView);
            // Until it has a cluster view, it has not started its nodes.
            if (reply.ViewVersion == 0)
                return false;
            var state = Of(reply.Process);
            var wasPresent = IsPresent(reply.Process);
            state.Version = reply.ViewVersion;
            state.SilentTicks = 0;
            state.Grace = 0;
            state.OutOfService = reply.OutOfService;
            return !wasPresent || sender.Address != from;
        }
    }

    /// <summary>
    /// A process that has only just been started is not silent, however long a busy machine makes it wait.
    /// </summary>
    public void NoteProcesses()
    {
        var live = _incarnation.ProcessConfig.Folder.Processes.Live();
        lock (_gate)
        {
            foreach (var name in Plan.HomeProcesses())
            {
                var state = Of(name);
                var pid = live.FindLast(process => process.Name == name)?.Pid;
                if (pid != state.Pid || pid is null)
                {
                    state.Pid = pid;
                    state.Version = 0;
                    state.Grace = pid is null ? 0 : TicksToStart;
                }
            }
        }
    }

    public void Tick()
    {
        NoteProcesses();
        lock (_gate)
        {
            foreach (var state in ClusterView.Processes.Select(process => Of(process.Name)))
            {
                if (state.Grace > 0)
                    state.Grace--;
                else if (state.SilentTicks <= _detection)
                    state.SilentTicks++;
            }
        }
        SendHeartbeats();
    }

    public void SendHeartbeats()
    {
        var heartbeat = new Heartbeat(ClusterView.Version, _incarnation.MessageRouter.Clock.Now, _incarnation.Mark);
        foreach (
            var member in _incarnation.Membership.State.Members.Where(member => member.Status != MemberStatus.Down)
        )
            _incarnation.MessageRouter.Post(member.Address.ToString(), heartbeat);
    }

    /// <summary>Waits a while for every process that is there to have done what the cluster view says.</summary>
    public Task SpreadAsync(CancellationToken cancellation)
    {
        NoteProcesses();
        SendHeartbeats();
        return Waiting.UntilAsync(
            () => ClusterView.Processes.All(process => IsUpToDate(process.Name) || !IsPresent(process.Name)),
            TimeSpan.FromSeconds(30),
            cancellation
        );
    }

    private ProcessAssignment[] Assignments() =>
        [
            .. Plan.Placement()
                .Select(process => new ProcessAssignment(
                    process.Name,
                    Array.Find(ClusterView.Processes, assignment => assignment.Name == process.Name)?.Address ?? "",
                    process.Nodes
                )),
        ];

    private bool Look(string process, Func<ProcessState, bool> look)
    {
        lock (_gate)
            return look(Of(process));
    }

    private ProcessState Of(string process) =>
        _states.TryGetValue(process, out var state)
            ? state
            : _states[process] = new ProcessState
            {
                Grace = IsGuest(process) && AssignmentOf(process).Address is "" ? TicksForAGuest : 0,
            };

    private sealed class ProcessState
    {
        public int? Pid { get; set; }

        /// <summary>Of the cluster view that it last said it had; 0 before it has said so.</summary>
        public long Version { get; set; }

        public int SilentTicks { get; set; }

        public NodeId[] OutOfService { get; set; } = [];

        /// <summary>Ticks that pass before its silence is counted.</summary>
        public int Grace { get; set; }
    }
}
