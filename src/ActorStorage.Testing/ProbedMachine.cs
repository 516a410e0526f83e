using System.Runtime.ExceptionServices;
using ActorStorage.Emulation.Actors;
using ActorStorage.Emulation.Disks;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Hosting;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Nodes;
using ActorStorage.Protocol.State;
using ActorStorage.Protocol.Supernodes;
using Akka.Actor;
using Akka.TestKit;
using Xunit.Sdk;

namespace ActorStorage.Testing;

/// <summary>
/// One real node or supernode, as an actor of a TestKit's system, with a <see cref="TestProbe"/> in the place of
/// everyone else. It runs on the test's thread, so when a call returns, all that it sent is with the probes.
/// </summary>
public sealed class ProbedMachine
{
    private readonly TestKitBase _kit;
    private readonly IActorRef _actor;
    private readonly EventQueue _eventQueue = new();
    private readonly Dictionary<NodeId, TestProbe> _probes = [];
    private readonly Queue<Delivery> _sent = new();
    private readonly RecentItems<TimedEvent> _events = new();
    private ExceptionDispatchInfo? _failure;

    private ProbedMachine(TestKitBase kit, NodeId id, Func<IMachineContext, IMachine> create)
    {
        _kit = kit;
        Id = id;
        Core = create(new Context(this));
        _actor = kit.ActorOfAsTestActorRef<MachineActor>(
            MachineActor.PropsFor(Core, failure => _failure ??= ExceptionDispatchInfo.Capture(failure))
        );
    }

    public NodeId Id { get; }

    public Duration Now => _eventQueue.Now;

    /// <summary>What a supernode has recorded, oldest first. A node records nothing.</summary>
    public IReadOnlyList<TimedEvent> Events => _events.Items;

    internal IMachine Core { get; }

    /// <summary>
    /// Stands in for that machine, and gets what is sent to it. Messages to the real one itself are delivered.
    /// </summary>
    public TestProbe this[NodeId peer] =>
        _probes.TryGetValue(peer, out var probe) ? probe : _probes[peer] = _kit.CreateTestProbe();

    /// <summary>
    /// A node with an empty disk, which waits for <see cref="InitActive"/> or <see cref="InitSpare"/>.
    /// </summary>
    /// <param name="scenario">HOCON, as in a scenario file.</param>
    public static ProbedMachine Node(TestKitBase kit, NodeId id, string scenario = "", Rules? rules = null)
    {
        if (!id.IsStorage)
            throw new ArgumentException($"{id} is not a storage node.", nameof(id));
        var settings = (rules ?? new Rules()).ApplyTo(scenario).Settings;
        var disk = new MemoryDisk(settings.ProfileOf(id).Capacity);
        return new ProbedMachine(kit, id, context => new Node(id, settings, context, disk));
    }

    /// <summary>The supernode of a new cluster, which waits for <see cref="Start"/>.</summary>
    /// <param name="scenario">HOCON, as in a scenario file.</param>
    public static ProbedMachine Supernode(TestKitBase kit, string scenario = "", Rules? rules = null)
    {
        var settings = (rules ?? new Rules()).ApplyTo(scenario).Settings;
        return new ProbedMachine(kit, NodeId.Supernode, context => new Supernode(
            settings,
            context,
            new ClusterState(settings)
        ));
    }

    public void Tell(NodeId from, Message message) => Run(new Delivery(from, Id, message));

    /// <summary>Moves the machine's clock, and rings the timers that fall due.</summary>
    public void Advance(Duration time)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(time, Duration.Zero);
        var end = Now + time;
        while (_eventQueue.NextDue <= end && _eventQueue.NextDue < Duration.Never)
            _eventQueue.RingNext();
        _eventQueue.SkipTo(end);
    }

    /// <summary>
    /// Fails if any probe has a message that was not expected. It does not wait, since none can be coming.
    /// </summary>
    public void ExpectNoMessages()
    {
        foreach (var (peer, probe) in _probes.Where(probe => probe.Value.HasMessages))
            throw new XunitException($"Expected no more messages, but {Id} has sent {probe.ReceiveOne()} to {peer}.");
    }

    private void Run(object message)
    {
        _actor.Tell(message, ActorRefs.NoSender);
        // Outside the actor's turn, since making a probe waits for the actor system.
        while (_failure is null && _sent.TryDequeue(out var delivery))
        {
            if (delivery.To == Id)
                _actor.Tell(delivery, ActorRefs.NoSender);
            else
                this[delivery.To].Ref.Tell(delivery.Message, _actor);
        }

        _failure?.Throw();
    }

    private sealed class Context(ProbedMachine host) : IMachineContext
    {
        public Duration Now => host.Now;

        public void Send(NodeId to, Message message) => host._sent.Enqueue(new Delivery(host.Id, to, message));

        public IAlarm NewAlarm(Action ring) => host._eventQueue.NewAlarm(() => host.Run(ring));

        public void Record(ClusterEvent happened) => host._events.Add(new TimedEvent(Now, happened));
    }
}
