using ActorStorage.Protocol;

namespace ActorStorage.Emulation.VirtualTime;

/// <summary>Resumes each <c>await</c> from the event queue, at the virtual moment at which its task ended.</summary>
internal sealed class VirtualSynchronizationContext(EventQueue eventQueue) : SynchronizationContext
{
    public override void Post(SendOrPostCallback d, object? state)
    {
        if (Current != this)
            throw new InvalidOperationException("Work in virtual time has awaited something outside the simulation.");
        eventQueue.After(Duration.Zero, () => d(state));
    }

    public Scope Enter()
    {
        var scope = new Scope(Current);
        SetSynchronizationContext(this);
        return scope;
    }

    internal readonly struct Scope(SynchronizationContext? outer) : IDisposable
    {
        public void Dispose() => SetSynchronizationContext(outer);
    }
}
