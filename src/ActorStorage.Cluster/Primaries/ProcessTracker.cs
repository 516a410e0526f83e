using ActorStorage.Cluster.Folders;
using ActorStorage.Cluster.Hosting;
using ActorStorage.Cluster.Wire;
using ActorStorage.Emulation.Input;
using ActorStorage.Protocol;
using Akka.Cluster;

namespace ActorStorage.Cluster.Primaries;

/// <summary>
/// Publishes the cluster view, sends the primary's heartbeats, and tracks what each process last answered. Safe on any
/// thread.
/// </summary>
internal sealed class ProcessTracker
{
    // A guest learns only by trying that the cluster is up again.
    private static readonly int TicksForAGuest = Ticks.TicksIn(TimeSpan.FromSeconds(30));
    private static readonly int TicksToStart = Ticks.TicksIn(TimeSpan.FromSeconds(60));

    private readonly Incarnation _incarnation;
    private readonly int _detectionTicks;
    private readonly Lock _gate = new();
    private readonly Dictionary<string, ProcessState> _states = [];

    /// <summary>
    /// Addresses and faults are carried on from the last cluster view that this process had from an earlier primary.
    /// </summary>
    public ProcessTracker(Incarnation incarnation, ClusterPlan plan)
    {
        _incarnation = incarnation;
        _detectionTicks = Ticks.DetectionTicks(incarnation.ProcessConfig.Scenario);
        Plan = plan;
        ClusterView = incarnation.ClusterView;
        Publish(view => view with { Processes = Assignments() });
        // A process that the last primary knew is not starting, and gets no time for that.
        foreach (var info in incarnation.ProcessConfig.Folder.Processes.ReadInfos())
        {
            if (info.Address is not "" && ClusterView.Processes.Any(assignment => assignment.Address == info.Address))
                StateOf(info.Name).Pid = info.Pid;
        }
    }

    public ClusterPlan Plan { get; private set; }

    public ClusterView ClusterView { get; private set; }

    public ProcessAssignment AssignmentOf(string process) =>
        Assertion.NotNull(Array.Find(ClusterView.Processes, assignment => assignment.Name == process));

    public bool IsGuest(string process) => Plan.Guests.Any(guest => guest.Name == process);

    /// <summary>It has been silent for so long that its nodes count as lost.</summary>
    public bool IsLost(string process) => Check(process, state => state.SilentTicks > _detectionTicks);

    /// <summary>It has answered this primary, and is not known to have ended since.</summary>
    public bool IsPresent(string process) =>
        Check(process, state => state.Version > 0 && state.SilentTicks <= _detectionTicks);

    /// <summary>It runs on this host, and has yet to answer or to catch up with the cluster view.</summary>
    public bool IsStarting(string process) =>
        Check(process, state =>
        {
            if (state.Pid is null)
                return false;
            return state.GraceTicks > 0 || (!IsLost(process) && !IsUpToDate(process));
        });

    public bool IsOutOfService(string process, NodeId node) =>
        Check(process, state => state.OutOfService.Contains(node));

    public bool IsUpToDate(string process) =>
        IsPresent(process) && Check(process, state => state.Version == ClusterView.Version);

    /// <summary>
    /// Changes the cluster view and gives it a new version. Other processes get it when they next answer a heartbeat.
    /// </summary>
    public void Publish(Func<ClusterView, ClusterView> change)
    {
        lock (_gate)
        {
            // By the clock, so that versions also rise from one primary to the next.
            var version = Math.Max(ClusterView.Version + 1, _incarnation.MessageRouter.Clock.Now.Milliseconds);
            ClusterView = change(ClusterView) with { Version = version };
            _incarnation.Apply(ClusterView);
        }
    }

    /// <summary>Changes the plan, stores it, and publishes the new placement of nodes.</summary>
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
            var state = StateOf(reply.Process);
            var wasPresent = IsPresent(reply.Process);
            state.Version = reply.ViewVersion;
            state.SilentTicks = 0;
            state.GraceTicks = 0;
            state.OutOfService = reply.OutOfService;
            return !wasPresent || sender.Address != from;
        }
    }

    /// <summary>
    /// Notes which processes of this host have started or ended. A new one gets a grace period before its silence
    /// counts, since a busy machine may be slow to start it.
    /// </summary>
    public void RefreshPids()
    {
        var live = _incarnation.ProcessConfig.Folder.Processes.Live();
        lock (_gate)
        {
            foreach (var name in Plan.HomeProcesses())
            {
                var state = StateOf(name);
                var pid = live.FindLast(process => process.Name == name)?.Pid;
                if (pid != state.Pid || pid is null)
                {
                    state.Pid = pid;
                    state.Version = 0;
                    state.GraceTicks = pid is null ? 0 : TicksToStart;
                }
            }
        }
    }

    public void Tick()
    {
        RefreshPids();
        lock (_gate)
        {
            foreach (var state in ClusterView.Processes.Select(process => StateOf(process.Name)))
            {
                if (state.GraceTicks > 0)
                    state.GraceTicks--;
                else if (state.SilentTicks <= _detectionTicks)
                    state.SilentTicks++;
            }
        }
        SendHeartbeats();
    }

    public void SendHeartbeats()
    {
        var heartbeat = new Heartbeat(ClusterView.Version, _incarnation.MessageRouter.Clock.Now, _incarnation.Mark);
        var members = _incarnation.Membership.State.Members;
        foreach (var member in members.Where(member => member.Status != MemberStatus.Down))
            _incarnation.MessageRouter.Post(member.Address.ToString(), heartbeat);
    }

    /// <summary>Waits a while for every process that is there to have done what the cluster view says.</summary>
    public Task PropagateViewAsync(CancellationToken cancellation)
    {
        RefreshPids();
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

    private bool Check(string process, Func<ProcessState, bool> condition)
    {
        lock (_gate)
            return condition(StateOf(process));
    }

    private ProcessState StateOf(string process)
    {
        if (_states.TryGetValue(process, out var state))
            return state;
        var isUnheardGuest = IsGuest(process) && AssignmentOf(process).Address is "";
        state = new ProcessState { GraceTicks = isUnheardGuest ? TicksForAGuest : 0 };
        _states[process] = state;
        return state;
    }

    private sealed class ProcessState
    {
        public int? Pid { get; set; }

        /// <summary>
        /// The version of the cluster view that the process last reported; 0 before its first report.
        /// </summary>
        public long Version { get; set; }

        public int SilentTicks { get; set; }

        public NodeId[] OutOfService { get; set; } = [];

        /// <summary>Ticks that pass before its silence is counted.</summary>
        public int GraceTicks { get; set; }
    }
}
