using ActorStorage.Cluster.Control;
using ActorStorage.Cluster.Dashboard;
using ActorStorage.Cluster.Folders;
using ActorStorage.Cluster.Hosting;
using ActorStorage.Cluster.Wire;
using ActorStorage.Emulation.Actors;
using ActorStorage.Emulation.Clients;
using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Journal;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Gateways;
using ActorStorage.Protocol.Hosting;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Nodes;
using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.State;
using ActorStorage.Protocol.Supernodes;
using Serilog;

namespace ActorStorage.Cluster.Primaries;

/// <summary>
/// The cluster singleton: the supernode with its journal, the gateway, and the command language over them.
/// </summary>
internal sealed class Primary : IClusterControl, IPrimaryInbox, IAsyncDisposable
{
    // A node with a full disk never finishes its order, and that must not keep the cluster from starting.
    private static readonly int TicksToSettle = Ticks.TicksIn(TimeSpan.FromSeconds(10));

    private readonly Incarnation _incarnation;
    private readonly RunWriter _journal;
    private readonly CancellationTokenSource _stopping;
    private readonly TaskCompletionSource _failed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource _ready = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly SupernodeHost _supernodeHost;
    private readonly Supernode _supernode;
    private readonly GatewayClient _gatewayClient;
    private readonly ProcessTracker _tracker;
    private readonly ProcessRequests _requests;
    private readonly ProcessFaults _faults;
    private readonly ProcessFailureDetector _detector;

    private Primary(
        Incarnation incarnation,
        ClusterPlan plan,
        RunWriter journal,
        ClusterState state,
        CancellationToken stopping
    )
    {
        _incarnation = incarnation;
        _journal = journal;
        _stopping = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        Stopping = _stopping.Token;
        Token = Folder.ReadToken();
        var router = incarnation.MessageRouter;
        _tracker = new ProcessTracker(incarnation, plan);
        _requests = new ProcessRequests(router, _tracker, Stopping);
        _faults = new ProcessFaults(this, _tracker, _requests, incarnation.ProcessConfig.Process, Stopping);
        _detector = new ProcessFailureDetector(_tracker, router, Ticks.DetectionTicks(Scenario));

        _supernodeHost = new SupernodeHost(state, router, happened => journal.AppendAsync([happened]), Stopping);
        _supernodeHost.Happened += happened => Happened?.Invoke(happened);
        _supernodeHost.Failed += failure => _failed.TrySetException(failure);
        _supernode = new Supernode(Settings, _supernodeHost, state);
        _supernodeHost.Host(_supernode);
        var gateway = new ActorHost(NodeId.Gateway, router, Stopping);
        gateway.Host(new Gateway(Settings, gateway));
        _gatewayClient = new GatewayClient(
            message => gateway.Tell(new Delivery(NodeId.Client, NodeId.Gateway, message)),
            virtualTime: false
        );
        Files = new StorageClient(Settings, _gatewayClient);
        Interpreter = new Interpreter(this, LocalFiles.None);
        router.Attach(NodeId.Gateway, gateway.Tell);
        router.Attach(NodeId.Client, delivery => _gatewayClient.Receive((Answer)delivery.Message));
    }

    /// <summary>Raised on the supernode's thread once the event is durable, so a handler must not wait.</summary>
    public event Action<TimedEvent>? Happened;

    public ProtocolSettings Settings => _incarnation.ProcessConfig.Settings;

    public Scenario Scenario => _incarnation.ProcessConfig.Scenario;

    public StateFolder Folder => _incarnation.ProcessConfig.Folder;

    public ClusterPlan Plan => _tracker.Plan;

    public string Endpoint => $"http://127.0.0.1:{Plan.Port}";

    /// <summary>The bearer token of the control API.</summary>
    public string Token { get; }

    public required RecentEvents Recent { get; init; }

    public required PrimaryJournal JournalOwner { private get; init; }

    public IFileStore Files { get; }

    public Interpreter Interpreter { get; }

    public Duration Now => _incarnation.MessageRouter.Clock.Now;

    /// <summary>Cancelled when this process gives up the primary.</summary>
    public CancellationToken Stopping { get; }

    /// <summary>Completes once the nodes that are there have their roles. A put before then may find too few.</summary>
    public Task Ready => _ready.Task;

    public bool IsPaused => _tracker.ClusterView.Paused.Contains(NodeId.Supernode);

    /// <summary>This process is about to kill itself, so new commands should wait for the next primary.</summary>
    public bool IsTerminating => _faults.IsTerminating;

    /// <summary>
    /// Restores the cluster's state from the journal. Nothing is served until <see cref="RunAsync"/>.
    /// </summary>
    public static async Task<Primary> OpenAsync(Incarnation incarnation, ClusterPlan plan, CancellationToken stopping)
    {
        var recent = new RecentEvents();
        var owner = new PrimaryJournal(incarnation, stopping);
        var (journal, state) = await owner.OpenAsync(recent);
        var primary = new Primary(incarnation, plan, journal, state, stopping)
        {
            Recent = recent,
            JournalOwner = owner,
        };
        primary.Happened += recent.Add;
        primary.Happened += happened => primary.Interpreter.See(happened.Event, primary.Stopping);
        return primary;
    }

    /// <summary>
    /// Starts the supernode and tracks the processes, once a tick. Ends only by failing or by being stopped.
    /// </summary>
    /// <param name="lastAlive">
    /// When the last primary was last alive. The scenario's faults up to then have been played.
    /// </param>
    public async Task RunAsync(Duration lastAlive)
    {
        _incarnation.Primary = this;
        _tracker.Tick();
        Tell(NodeId.Client, new Start());
        _incarnation.MessageRouter.Attach(NodeId.Supernode, _supernodeHost.Tell);
        IntroduceNewNodes();
        _ = PlayFaultsAsync(lastAlive == Duration.Zero ? lastAlive : lastAlive + new Duration(1));
        for (var settling = 0; !_failed.Task.IsCompleted; await Task.Delay(Ticks.Tick, Stopping))
        {
            JournalOwner.CheckFile();
            _tracker.Tick();
            _supernodeHost.Post(() =>
            {
                ReviewNodes();
                if (Ready.IsCompleted || !HaveAllStarted())
                    return;
                if (IsServing || ++settling > TicksToSettle)
                    _ready.TrySetResult();
            });
        }
        await _failed.Task;
    }

    public Task<ClusterSummary> SummaryAsync()
    {
        _tracker.RefreshPids();
        var live = Folder.Processes.Live();
        var processes = _tracker
            .ClusterView.Processes.Select(process => new ProcessSummary(
                process.Name,
                live.FindLast(one => one.Name == process.Name)?.Pid,
                Array.ConvertAll(process.Nodes, node => node.ToString()),
                Supernode: process.Name == _incarnation.ProcessConfig.Process,
                _tracker.IsPresent(process.Name)
            ))
            .ToList();
        return InspectAsync(supernode => new ClusterSummary(
            Endpoint,
            Plan.Exposure?.JoinUrl(),
            Plan.Id,
            supernode.State.Members.Count,
            Settings.Racks,
            Ready: Ready.IsCompleted && HaveAllStarted(),
            Settled: supernode.IsSettled && _detector.IsUpToDate(supernode.State),
            Collapsed: supernode.State.Collapse is not null,
            processes
        ));
    }

    /// <summary>Gives a guest its nodes: new spares the first time, and the same ones after that.</summary>
    public JoinResponse Admit(string guest, int nodes)
    {
        var plan = Grow(current =>
        {
            if (current.Guests.Any(known => known.Name == guest))
                return current;
            var admitted = new Guest(guest, [.. Enumerable.Range(current.Nodes + 1, nodes)]);
            return current with { Nodes = current.Nodes + nodes, Guests = [.. current.Guests, admitted] };
        });
        return new JoinResponse(
            plan.Id,
            plan.Scenario,
            plan.Speed,
            _incarnation.Address,
            [.. _tracker.AssignmentOf(guest).Nodes.Select(id => $"{id}")]
        );
    }

    /// <summary>Stores a plan with more nodes, and introduces them to the supernode.</summary>
    public ClusterPlan Grow(Func<ClusterPlan, ClusterPlan> change)
    {
        var plan = _tracker.Replan(change);
        IntroduceNewNodes();
        return plan;
    }

    /// <summary>Runs a function on the supernode's thread, even while the supernode is paused.</summary>
    public Task<T> InspectAsync<T>(Func<Supernode, T> look) => _supernodeHost.RunAsync(() => look(_supernode));

    public async Task TellSupernodeAsync(Message message)
    {
        if (IsPaused)
            throw new JobFailedException("the supernode is paused");
        Tell(NodeId.Client, message);
        var durable = await InspectAsync(_ => _supernodeHost.Durable);
        await durable.WaitAsync(Stopping);
    }

    public Task<IReadOnlyList<NodeStats>> NodeStatsAsync() => _requests.NodeStatsAsync();

    /// <summary>
    /// Journals a command. It is applied directly, since a paused supernode would hold a message back.
    /// </summary>
    public async Task RecordAsync(CommandGiven command)
    {
        if (command.Timed)
            Folder.WriteClock(Now);
        var durable = await InspectAsync(supernode =>
        {
            supernode.State.Apply(Now, command);
            _supernodeHost.Record(command);
            return _supernodeHost.Durable;
        });
        await durable.WaitAsync(Stopping);
    }

    public async Task InjectAsync(Fault fault)
    {
        await _faults.InjectAsync(fault);
        _supernodeHost.SetPaused(IsPaused);
        if (fault.LiftsFault)
            Tell(NodeId.Client, new Retry());
    }

    public Task DelayAsync(Duration time) => _incarnation.MessageRouter.Clock.DelayAsync(time, Stopping);

    public void Receive(string from, HeartbeatReply reply)
    {
        if (_tracker.Receive(from, reply))
            Tell(NodeId.Client, new Retry());
    }

    public void Receive(ProcessResponse response) => _requests.Receive(response);

    public async ValueTask DisposeAsync()
    {
        _incarnation.Primary = null;
        Interpreter.Stop();
        await _stopping.CancelAsync();
        _ready.TrySetCanceled(Stopping);
        _gatewayClient.Close();
        // On the supernode's thread, after whatever it was doing. A journal that has failed takes no more.
        if (!Folder.ShouldRun && File.Exists(Folder.PlanPath))
            await _supernodeHost
                .FinallyAsync(() => _journal.EndAsync(RunEnded.Of(Now, _supernode.State)))
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await _journal.DisposeAsync();
        _stopping.Dispose();
    }

    private bool IsServing => _supernode.IsSettled || _supernode.State.Recoveries.Count > 0;

    // Every process of this host that lives has started its nodes, and the supernode has been told so.
    private bool HaveAllStarted() =>
        _tracker.ClusterView.Processes.All(process => !_tracker.IsStarting(process.Name))
        && (IsPaused || !_detector.HasUnreportedReturn(_supernode.State));

    private void Tell(NodeId from, Message message) =>
        _supernodeHost.Tell(new Delivery(from, NodeId.Supernode, message));

    private void ReviewNodes()
    {
        foreach (var change in IsPaused ? [] : _detector.Review(_supernode.State))
            Tell(NodeId.Client, change);
    }

    // The supernode accepts new nodes only in the order of their numbers, and their own HELLOs may arrive in any order.
    private void IntroduceNewNodes() =>
        _supernodeHost.Post(() =>
        {
            for (var number = _supernode.State.Members.Count + 1; number <= Plan.Nodes; number++)
                ((IMachine)_supernodeHost).Receive(new NodeId(number), new Hello(null));
        });

    private async Task PlayFaultsAsync(Duration from)
    {
        try
        {
            await Ready;
            await Interpreter.PlayAsync(Scenario.Faults, from, (timed, result) =>
                Log.Information(
                    "at {Time}, {Command}: {Result}",
                    timed.At.ToString(),
                    timed.Command.Line,
                    result.Text.TrimEnd()
                )
            );
        }
        catch (Exception failure)
        {
            _failed.TrySetException(failure);
        }
    }
}
