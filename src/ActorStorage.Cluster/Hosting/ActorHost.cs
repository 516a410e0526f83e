using ActorStorage.Emulation.Actors;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Hosting;
using ActorStorage.Protocol.Messages;
using Akka.Actor;

namespace ActorStorage.Cluster.Hosting;

/// <summary>One machine in a real process: its actor, its alarms, and what waits while it is paused.</summary>
/// <param name="stopping">
/// Once it is cancelled the machine is given nothing more, since a successor may have its disk.
/// </param>
internal class ActorHost(NodeId id, MessageRouter router, CancellationToken stopping) : IMachineContext, IMachine
{
    private IMachine? _machine;
    private IActorRef? _actor;
    private PauseBuffer? _held;

    public Duration Now => router.Clock.Now;

    /// <summary>To be read on the machine's thread.</summary>
    public bool IsPaused => _held is not null;

    public void Host(IMachine machine)
    {
        _machine = machine;
        _actor = router.Spawn(MachineActor.PropsFor(this, router.Fail));
    }

    /// <summary>From any thread.</summary>
    public void Tell(Delivery delivery) => _actor!.Tell(delivery, ActorRefs.NoSender);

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
        _actor!.Tell(new Action(begun.RunSynchronously), ActorRefs.NoSender);
        return begun.Unwrap();
    }

    public void SetPaused(bool paused) =>
        Post(() =>
        {
            if (paused)
            {
                _held ??= new PauseBuffer();
                return;
            }
            var held = _held;
            _held = null;
            held?.Release(delivery => _machine!.Receive(delivery.From, delivery.Message));
        });

    public virtual void Send(NodeId to, Message message) => router.Send(new Delivery(id, to, message));

    public virtual void Record(ClusterEvent happened) =>
        throw new InvalidOperationException("Only the supernode records events.");

    public IAlarm NewAlarm(Action ring) => new Alarm(this, router.Clock, ring);

    void IMachine.Receive(NodeId from, Message message)
    {
        if (_held is null && !stopping.IsCancellationRequested)
            _machine!.Receive(from, message);
        else
            _held?.Hold(new Delivery(from, id, message));
    }

    /// <summary>As <see cref="RunAsync"/>, but a failure is the machine's own.</summary>
    public void Post(Action work) =>
        _actor!.Tell(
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
                        _ => host.Post(Look),
                        null,
                        clock.WaitFor(_due),
                        Timeout.InfiniteTimeSpan
                    );
        }

        // The timer of a setting that was replaced may still get here, so only the clock says whether to ring.
        private void Look()
        {
            if (_due > clock.Now)
            {
                Arm();
            }
            else if (host._held is { } held)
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
