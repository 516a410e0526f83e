using ActorStorage.Emulation.Actors;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Hosting;
using ActorStorage.Protocol.Messages;
using Akka.Actor;

namespace ActorStorage.Emulation.VirtualTime;

/// <summary>One machine's process in a simulation, from its start until it is killed.</summary>
internal sealed class SimulatedHost(NodeId id, Simulation simulation, EventQueue eventQueue, VirtualActorSystem? actors)
    : IMachineContext
{
    private IMachine? _machine;
    private IActorRef? _actor;
    private PauseBuffer? _held;

    public Duration Now => eventQueue.Now;

    /// <summary>For a wrapper around the machine. The machine itself knows only its context.</summary>
    public Simulation Simulation => simulation;

    public bool IsKilled { get; private set; }

    public bool IsPaused => _held is not null;

    /// <summary>The machine itself, without whatever a test has wrapped around it.</summary>
    public IMachine Core { get; private set; } = null!;

    public void Host(Func<IMachineContext, IMachine> create, MachineWrapper? wrap)
    {
        _machine = wrap is null ? CreateCore(this) : wrap(id, this, CreateCore);
        _actor = actors?.Host(_machine);

        IMachine CreateCore(IMachineContext context)
        {
            Core = create(context);
            return Core;
        }
    }

    public void Send(NodeId to, Message message) => simulation.Send(id, to, message);

    public void Record(ClusterEvent happened) => simulation.Publish(happened);

    public IAlarm NewAlarm(Action ring)
    {
        IAlarm? alarm = null;
        return alarm = eventQueue.NewAlarm(() =>
        {
            if (_held is not null)
                _held.Hold(Assertion.NotNull(alarm));
            else if (_actor is not null)
                Run(ring);
            else if (!IsKilled)
                ring();
        });
    }

    public void Receive(NodeId from, Message message)
    {
        if (_held is not null)
        {
            _held.Hold(new Delivery(from, id, message));
        }
        else if (_actor is not null)
        {
            Run(new Delivery(from, id, message));
        }
        else
        {
            _machine?.Receive(from, message);
        }
    }

    public void Pause() => _held ??= IsKilled ? null : new PauseBuffer();

    public void Resume()
    {
        var held = _held;
        _held = null;
        held?.Release(simulation.Deliver);
    }

    public void Kill()
    {
        if (_actor is not null)
            Run(PoisonPill.Instance);
        IsKilled = true;
        _machine = null;
        _actor = null;
        _held = null;
    }

    // Draining after each message gives the actors the order of the direct engine.
    private void Run(object message)
    {
        Assertion.NotNull(_actor).Tell(message, ActorRefs.NoSender);
        Assertion.NotNull(actors).Drain();
    }
}
