using Akka.Configuration;
using Akka.Dispatch;

namespace ActorStorage.Emulation.VirtualTime;

/// <summary>
/// Queues each mailbox that Akka wants to run, for <see cref="VirtualActorSystem.Drain"/>, instead of giving it to a
/// thread. Akka offers no public way to do that. This is the only use of its internal API, and a test pins that API's
/// shape.
/// </summary>
internal sealed class VirtualExecutor(Config config, IDispatcherPrerequisites prerequisites)
    : ExecutorServiceConfigurator(config, prerequisites)
{
    private readonly Queue<IRunnable> _ready = VirtualActorSystem.BeingStarted.ReadyMailboxes;

    public override ExecutorService Produce(string id) => new Executor(id, _ready);

    private sealed class Executor(string id, Queue<IRunnable> ready) : ExecutorService(id)
    {
        public override void Execute(IRunnable run) => ready.Enqueue(run);

        public override void Shutdown() { }
    }
}
