using ActorStorage.Emulation.Actors;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Hosting;
using ActorStorage.Protocol.Messages;
using Akka.Actor;

namespace ActorStorage.Cluster.Hosting;

/// <summary>
/// Runs one protocol state machine on an actor, with real-time alarms, and buffers its messages while it is paused.
/// </summary>
/// <param name="stopping">
/// Once it is cancelled the machine is given nothing more, since a successor may have its disk.
/// </param>
internal class ActorHost(NodeId id, MessageRouter router, CancellationToken stopping) : IMachineContext, IMachine
{
    private IMachine? _machine;
    private IActorRef? _actor;
    private PauseBuffer? _pauseBuffer;

    public Duration Now => router.Clock.Now;

    /// <summary>To be read on the machine's thread.</summary>
    public bool IsPaused => _pauseBuffer is not null;

    private IMachine Machine => Assertion.NotNull(_machine);

    private IActorRef Actor => Assertion.NotNull(_actor);

    /// <summary>Starts the machine's actor. Call it once, before anything is sent or posted.</summary>
    public void Host(IMachine machine)
    {
        Assertion.That(_machine is null, "a host runs one machine");
        _machine = machine;
        _actor = router.Spawn(MachineActor.PropsFor(this, router.Fail));
    }

    /// <summary>Delivers a message to the machine. Safe on any thread.</summary>
    public void Tell(Delivery delivery) => Actor.Tell(delivery, ActorRefs.NoSender);

    /// <summary>Runs between two messages, even while the machine is paused.</summary>
    public Task<T> RunAsync<T>(Func<T> work)
    {
        var done = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        Post(() =>
        {
            try
            {
                done.SetResult(work());
            }
            catch (Exception failure)
            {
                done.SetException(failure);
            }
        });
        return done.Task.WaitAsync(stopping);
    }

    /// <summary>Runs after the machine's last message, even once it has been stopped.</summary>
    public Task FinallyAsync(Func<Task> work)
    {
        var begun = new Task<Task>(work);
        Actor.Tell(new Action(begun.RunSynchronously), ActorRefs.NoSender);
        return begun.Unwrap();
    }

    public void SetPaused(bool paused) =>
        Post(() =>
        {
            if (paused)
            {
                _pauseBuffer ??= new PauseBuffer();
                return;
            }
            var held = _pauseBuffer;
            _pauseBuffer = null;
            held?.Release(delivery => Machine.Receive(delivery.From, delivery.Message));
        });

    public virtual void Send(NodeId to, Message message) => router.Send(new Delivery(id, to, message));

    public virtual void Record(ClusterEvent happened) =>
        throw new InvalidOperationException("Only the supernode records events.");

    public IAlarm NewAlarm(Action ring) => new Alarm(this, router.Clock, ring);

    void IMachine.Receive(NodeId from, Message message)
    {
        if (_pauseBuffer is null && !stopping.IsCancellationRequested)
            Machine.Receive(from, message);
        else
            _pauseBuffer?.Hold(new Delivery(from, id, message));
    }

    /// <summary>
    /// Queues work on the machine's thread. Unlike in <see cref="RunAsync"/>, an exception counts as a failure of the
    /// machine.
    /// </summary>
    public void Post(Action work) =>
        Actor.Tell(
            new Action(() =>
            {
                if (!stopping.IsCancellationRequested)
                    work();
            }),
            ActorRefs.NoSender
        );

    private sealed class Alarm(ActorHost host, ClusterClock clock, Action ring) : IAlarm
    {
        private ITimer? _timer;
        private Duration _due = Duration.Never;

        public void Set(Duration delay)
        {
            _due = clock.Now + delay;
            Arm();
        }

        public void Cancel() => Set(Duration.Never);

        private void Arm()
        {
            _timer?.Dispose();
            _timer =
                _due == Duration.Never
                    ? null
                    : TimeProvider.System.CreateTimer(
                        _ => host.Post(RingIfDue),
                        null,
                        clock.WaitFor(_due),
                        Timeout.InfiniteTimeSpan
                    );
        }

        // A timer that has been replaced may still fire, so the clock alone decides whether to ring.
        private void RingIfDue()
        {
            if (_due > clock.Now)
            {
                Arm();
            }
            else if (host._pauseBuffer is { } held)
            {
                held.Hold(this);
            }
            else
            {
                Cancel();
                ring();
            }
        }
    }
}
