using System.Diagnostics;
using ActorStorage.Cluster.Folders;
using ActorStorage.Cluster.Wire;
using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Faults;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Journal;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.Storage;
using Akka.Actor;
using Serilog;

namespace ActorStorage.Cluster.Hosting;

/// <summary>What one process needs to know of the cluster and of itself.</summary>
internal sealed record ProcessConfig(
    string ClusterId,
    Scenario Scenario,
    double Speed,
    string Process,
    StateFolder Folder
)
{
    /// <summary>Time-outs are about real messages, so they keep their real length at any speed.</summary>
    public ProtocolSettings Settings { get; } =
        Scenario.Protocol with
        {
            Timeout = Scenario.Protocol.Timeout * Speed,
            ClusterId = ClusterId,
            SerialOffset = Random.Shared.NextInt64(Serials.OffsetLimit),
        };

    /// <summary>
    /// For a guest, which cannot read the journal itself: the marks of its disks that the primary has found there.
    /// </summary>
    public JournalMark[]? MarksCheckedAtJoin { get; init; }
}

/// <summary>Takes the replies that are addressed to the primary, in the process that hosts it.</summary>
internal interface IPrimaryInbox
{
    void Receive(string from, HeartbeatReply reply);

    void Receive(ProcessResponse response);
}

/// <summary>
/// One membership of a process, with its actor system and its nodes. Akka never takes back a member that was downed,
/// so a process that is left out ends this and begins another from its disks.
/// </summary>
internal sealed class Incarnation : IAsyncDisposable
{
    private static readonly TimeSpan LongestShutdown = TimeSpan.FromSeconds(10);

    private readonly CancellationTokenSource _stopping = new();
    private readonly TaskCompletionSource _ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly HostedNodes _nodes;
    private readonly Lock _gate = new();
    private long _heartbeats;

    public Incarnation(ProcessConfig config, ActorSystem actors)
    {
        ProcessConfig = config;
        Actors = actors;
        Membership = Akka.Cluster.Cluster.Get(actors);
        Stopping = _stopping.Token;
        Address = Membership.SelfAddress.ToString();
        var links = new LinkFaults(
            SeededRandom.Stream(config.Settings.Seed, NodeId.Client.Number, Environment.ProcessId)
        );
        MessageRouter = new MessageRouter(actors, new ClusterClock(config.Speed), links, Fail);
        _nodes = new HostedNodes(config, MessageRouter, Stopping);
        MessageRouter.Transport = actors.ActorOf(
            Props.Create<TransportActor>(Address, new Action<string, object>(Receive), new Action<Exception>(Fail)),
            TransportActor.Name
        );
    }

    public ProcessConfig ProcessConfig { get; }

    public ActorSystem Actors { get; }

    public Akka.Cluster.Cluster Membership { get; }

    public string Address { get; }

    public MessageRouter MessageRouter { get; }

    public CancellationToken Stopping { get; }

    /// <summary>Completes when the process should join anew, and fails when it should end.</summary>
    public Task Ended => _ended.Task;

    public ClusterView ClusterView { get; private set; } = ClusterView.None;

    public long HeartbeatsHeard => Interlocked.Read(ref _heartbeats);

    /// <summary>Set while this process hosts the primary.</summary>
    public IPrimaryInbox? Primary { get; set; }

    /// <summary>How far the journal is known to have come.</summary>
    public JournalMark Mark
    {
        get => _nodes.Mark;
        set => _nodes.Mark = value;
    }

    /// <summary>Ends this incarnation, so that the process joins the cluster anew.</summary>
    public void Rejoin(string reason)
    {
        if (!Stopping.IsCancellationRequested && _ended.TrySetResult())
            Log.Warning("joining anew: {Reason}", reason);
    }

    public void Fail(Exception failure) => _ended.TrySetException(failure);

    /// <summary>
    /// Adopts a cluster view unless it is outdated: updates the routes and the network faults, and starts or pauses
    /// this process's nodes.
    /// </summary>
    public void Apply(ClusterView view)
    {
        lock (_gate)
        {
            if (view.Version <= ClusterView.Version)
                return;
            MessageRouter.Update(
                view.Processes,
                view.NetworkFaults.Select(line => Parse(line, view)).OfType<NetworkFault>()
            );
            _nodes.Run(
                Array.Find(view.Processes, process => process.Name == ProcessConfig.Process)?.Nodes ?? [],
                view.Paused
            );
            ClusterView = view;
        }
    }

    /// <summary>No machine is given another message, and the disks are closed.</summary>
    public async Task HaltAsync()
    {
        if (Stopping.IsCancellationRequested)
            return;
        await _stopping.CancelAsync();
        // An actor system that was downed has stopped the nodes' actors with it.
        await Task.WhenAny(_nodes.CloseAsync(), Actors.WhenTerminated, Task.Delay(LongestShutdown));
        if (Actors.WhenTerminated.IsCompleted)
            _nodes.CloseWithoutActors();
    }

    public async ValueTask DisposeAsync()
    {
        await HaltAsync();
        await Task.WhenAny(Actors.Terminate(), Task.Delay(LongestShutdown));
        _stopping.Dispose();
    }

    private Command Parse(string line, ClusterView view) =>
        CommandParser.Parse(
            line,
            new NodeNames(view.Processes.Sum(process => process.Nodes.Length), ProcessConfig.Settings.Racks)
        );

    private void Receive(string from, object content)
    {
        switch (content)
        {
            case ProtocolEnvelope envelope:
                MessageRouter.DeliverHere(envelope.Delivery);
                break;
            case HeartbeatReply reply:
                Primary?.Receive(from, reply);
                break;
            case ProcessResponse response:
                Primary?.Receive(response);
                break;
            case ProcessRequest request:
                _ = HandleRequestAsync(from, request);
                break;
            case Heartbeat heartbeat when heartbeat.ViewVersion >= ClusterView.Version:
                Interlocked.Increment(ref _heartbeats);
                MessageRouter.Clock.CatchUp(heartbeat.Now);
                MessageRouter.PrimaryAddress = from;
                if (heartbeat.Mark.Sequence > Mark.Sequence)
                    Mark = heartbeat.Mark;
                ReplyToHeartbeat(from);
                break;
            case ClusterView view when from == MessageRouter.PrimaryAddress:
                Apply(view);
                ReplyToHeartbeat(from);
                break;
        }
    }

    private void ReplyToHeartbeat(string primary) =>
        MessageRouter.Post(
            primary,
            new HeartbeatReply(ProcessConfig.Process, ClusterView.Version, _nodes.OutOfService)
        );

    private async Task HandleRequestAsync(string primary, ProcessRequest request)
    {
        var response = new ProcessResponse(request.Number, "", []);
        try
        {
            if (request is InjectFault inject)
                await InjectAsync((TargetedFault)Parse(inject.Command, ClusterView), inject.Blobs);
            else
                response = response with { Stats = await _nodes.NodeStatsAsync() };
        }
        catch (Exception failure)
        {
            response = response with { Failure = failure.Message };
        }
        MessageRouter.Post(primary, response);
    }

    // The primary can signal only the processes of its own host, so a guest kills or restarts itself.
    private async Task InjectAsync(TargetedFault fault, long[] blobs)
    {
        if (fault is NodeFault { Action: NodeAction.Kill })
            _ = AfterTheResponseAsync(() => Process.GetCurrentProcess().Kill());
        else if (fault is NodeFault { Action: NodeAction.Restart })
            _ = AfterTheResponseAsync(() => Rejoin("it was told to restart"));
        else
            await _nodes.InjectAsync(fault, blobs);

        static async Task AfterTheResponseAsync(Action end)
        {
            await Task.Delay(Ticks.Tick);
            end();
        }
    }
}
