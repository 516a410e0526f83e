using ActorStorage.Emulation.Actors;
using ActorStorage.Emulation.Clients;
using ActorStorage.Emulation.Faults;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.State;

namespace ActorStorage.Emulation.VirtualTime;

/// <summary>
/// A whole cluster on one thread, in virtual time. Messages arrive in the order in which they were sent, and the clock
/// moves only when none is on its way, so a run depends on nothing but its settings and what is done to it.
/// </summary>
internal sealed class Simulation : IDisposable
{
    private const int StepsPerCancellationCheck = 1024;

    private readonly Queue<(NodeId From, NodeId To, Message Message)> _due = new();
    private readonly Action<Duration>? _pace;
    private readonly Duration _latency;
    private readonly VirtualSynchronizationContext _continuations;
    private TraceHash _trace;
    private GatewayClient? _gateway;

    public Simulation(ProtocolSettings settings, NetworkSettings network, SimulationOptions options)
    {
        Settings = settings;
        _latency = network.Latency;
        _pace = options.Pace;
        State = new ClusterState(settings);
        LinkFaults = new LinkFaults(SeededRandom.Stream(settings.Seed, NodeId.Client.Number));
        _continuations = new VirtualSynchronizationContext(EventQueue);
        Machines = new Machines(this, network.Detection, options);
    }

    public event Action<TimedEvent>? Happened;

    /// <summary>Raised just before a message is handled.</summary>
    public event Action<Delivery>? Delivering;

    public ProtocolSettings Settings { get; }

    public EventQueue EventQueue { get; } = new();

    public Duration Now => EventQueue.Now;

    /// <summary>The supernode's state. It outlives a supernode that is killed, as the journal would.</summary>
    public ClusterState State { get; }

    public Machines Machines { get; }

    public LinkFaults LinkFaults { get; }

    /// <summary>Sees each message as it is sent, and takes it off the network by returning true.</summary>
    public Func<Delivery, bool>? Intercept { get; set; }

    public long Messages { get; private set; }

    public string TraceHash => _trace.ToString();

    /// <summary>No message is on its way, and the supernode has nothing left to do.</summary>
    public bool IsSettled => _due.Count == 0 && Machines.IsSettled;

    /// <summary>Nothing more will happen unless something is done to the cluster.</summary>
    public bool IsIdle => _due.Count == 0 && EventQueue.NextDue == Duration.Never;

    /// <summary>Its tasks move on only inside <see cref="Complete"/> or while the simulation runs.</summary>
    public GatewayClient Gateway =>
        _gateway ??= new GatewayClient(message => Tell(NodeId.Gateway, message), virtualTime: true);

    /// <summary>Sends START, and runs until the nodes have their roles.</summary>
    public void Start()
    {
        Tell(NodeId.Supernode, new Start());
        RunUntil(Now + (_latency * 2));
    }

    /// <summary>From outside the cluster, so no fault stands in its way.</summary>
    public void Tell(NodeId to, Message message) => _due.Enqueue((NodeId.Client, to, message));

    public void Deliver(Delivery delivery) => _due.Enqueue((delivery.From, delivery.To, delivery.Message));

    public void Send(NodeId from, NodeId to, Message message)
    {
        var isNetworkIdeal = Intercept is null && LinkFaults.AreSound && _latency == Duration.Zero;
        if (isNetworkIdeal || to == NodeId.Client || to == from)
            _due.Enqueue((from, to, message));
        else
            SendOverLinks(new Delivery(from, to, message));
    }

    public void Publish(ClusterEvent happened)
    {
        if (happened is FileStored stored)
            _trace.Add(stored);
        Happened?.Invoke(new TimedEvent(Now, happened));
    }

    /// <summary>Handles one message, or else rings one alarm that is due by the limit.</summary>
    /// <returns>False when there is neither.</returns>
    public bool Step(Duration limit)
    {
        if (_due.TryDequeue(out var next))
        {
            Handle(next.From, next.To, next.Message);
            return true;
        }
        var due = EventQueue.NextDue;
        if (due > limit || due == Duration.Never)
            return false;
        _pace?.Invoke(due);
        EventQueue.RingNext();
        return true;
    }

    /// <summary>
    /// Runs up to and including a moment, unless the condition holds first. It is looked at after every step.
    /// </summary>
    /// <returns>Whether the condition came to hold.</returns>
    public bool RunUntil(Duration moment, Func<bool>? condition = null, CancellationToken cancellation = default)
    {
        using var scope = _continuations.Enter();
        for (var steps = 0; condition?.Invoke() != true; steps++)
        {
            if (steps % StepsPerCancellationCheck == 0)
                cancellation.ThrowIfCancellationRequested();
            if (Step(moment))
                continue;
            if (moment < Duration.Never)
            {
                _pace?.Invoke(moment);
                EventQueue.SkipTo(moment);
            }
            return false;
        }
        return true;
    }

    /// <summary>Starts work whose awaits resume in virtual time. It must await nothing but this simulation.</summary>
    public T Begin<T>(Func<T> work)
        where T : Task
    {
        using var scope = _continuations.Enter();
        return work();
    }

    /// <summary>Runs until the work is done, and until the messages that it left on their way have arrived.</summary>
    public T Complete<T>(Func<Task<T>> work, CancellationToken cancellation = default)
    {
        var task = Begin(work);
        if (!RunUntil(Now + Duration.FromYears(10), () => task.IsCompleted && _due.Count == 0, cancellation))
            throw new StorageException(ErrorCode.Unavailable);
        return task.GetAwaiter().GetResult();
    }

    public void Dispose() => Machines.Dispose();

    private void Handle(NodeId from, NodeId to, Message message)
    {
        Messages++;
        _trace.Add(Now, from, to, message);
        Delivering?.Invoke(new Delivery(from, to, message));
        if (to == NodeId.Client)
            Gateway.Receive((Answer)message);
        else
            Machines[to].Receive(from, message);
    }

    private void SendOverLinks(Delivery delivery)
    {
        if (Intercept?.Invoke(delivery) == true)
            return;
        foreach (var delay in LinkFaults.DelaysOf(delivery))
        {
            if (delay + _latency == Duration.Zero)
                Deliver(delivery);
            else
                EventQueue.After(delay + _latency, () => Deliver(delivery));
        }
    }
}
