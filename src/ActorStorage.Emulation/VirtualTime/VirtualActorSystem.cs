using System.Runtime.ExceptionServices;
using ActorStorage.Emulation.Actors;
using ActorStorage.Protocol.Hosting;
using Akka.Actor;
using Akka.Configuration;
using Akka.Dispatch;

namespace ActorStorage.Emulation.VirtualTime;

/// <summary>
/// An actor system without threads or a wall clock: its mailboxes run only when it is drained, and its timers follow an
/// event queue.
/// </summary>
internal sealed class VirtualActorSystem : IDisposable
{
    private static readonly Config Config = ConfigurationFactory.ParseString(
        SerilogBridge.Hocon
            + $$"""
            akka.scheduler.implementation = "{{typeof(VirtualScheduler).AssemblyQualifiedName}}"
            akka.actor.default-dispatcher.executor = "{{typeof(VirtualExecutor).AssemblyQualifiedName}}"
            akka.actor.internal-dispatcher.executor = "{{typeof(VirtualExecutor).AssemblyQualifiedName}}"
            akka.coordinated-shutdown.run-by-actor-system-terminate = off
            akka.coordinated-shutdown.terminate-actor-system = off
            """
    );

    // Akka builds its scheduler and executors from type names, so this is the only way to hand them anything.
    private static readonly ThreadLocal<VirtualActorSystem?> Starting = new();

    private ExceptionDispatchInfo? _failure;

    public VirtualActorSystem(EventQueue eventQueue)
    {
        EventQueue = eventQueue;
        Starting.Value = this;
        try
        {
            System = ActorSystem.Create("virtual", Config);
            Drain();
        }
        finally
        {
            Starting.Value = null;
        }
    }

    public static VirtualActorSystem BeingStarted =>
        Starting.Value ?? throw new InvalidOperationException("No virtual actor system is starting.");

    public ActorSystem System { get; }

    public EventQueue EventQueue { get; }

    public Queue<IRunnable> ReadyMailboxes { get; } = new();

    public IActorRef Host(IMachine machine)
    {
        var actor = System.ActorOf(
            MachineActor.PropsFor(machine, failure => _failure ??= ExceptionDispatchInfo.Capture(failure))
        );
        Drain();
        return actor;
    }

    /// <summary>Runs mailboxes until all are empty, and throws whatever a machine threw.</summary>
    public void Drain()
    {
        while (ReadyMailboxes.TryDequeue(out var mailbox))
            mailbox.Run();
        if (_failure is { } failure)
        {
            _failure = null;
            failure.Throw();
        }
    }

    public void Dispose()
    {
        _ = System.Terminate();
        Drain();
    }
}
