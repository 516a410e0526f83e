using ActorStorage.Cluster.Hosting;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.State;

namespace ActorStorage.Cluster.Primaries;

/// <summary>
/// Holds each message of the supernode until the events recorded before it are durable. So nobody acts on what a
/// successor would not know, and a supernode whose journal has been taken over can say nothing more.
/// </summary>
/// <param name="append">Completes when the event is durable, and keeps the order of its calls.</param>
internal sealed class SupernodeHost(
    ClusterState state,
    MessageRouter router,
    Func<TimedEvent, Task> append,
    CancellationToken stopping
) : ActorHost(NodeId.Supernode, router, stopping)
{
    /// <summary>
    /// Completes when all that has been recorded so far is durable. Read it on the supernode's thread.
    /// </summary>
    private readonly Queue<(Task Durable, Action Release)> _held = new();
    private Task _lastAppend = Task.CompletedTask;

    /// <summary>Raised on the supernode's thread once the event is durable.</summary>
    public event Action<TimedEvent>? Happened;

    public event Action<Exception>? Failed;

    /// <summary>All that has been recorded so far. To be read on the supernode's thread.</summary>
    public Task Durable => _lastAppend;

    public override void Send(NodeId to, Message message)
    {
        if (_held.Count == 0)
            base.Send(to, message);
        else
            _held.Enqueue((_lastAppend, () => base.Send(to, message)));
    }

    public override void Record(ClusterEvent happened)
    {
        // Stamped with the time at which the state applied it, so that a successor rebuilds the very same state.
        var timed = new TimedEvent(state.LastEventAt, happened);
        _lastAppend = append(timed);
        _held.Enqueue((_lastAppend, () => Happened?.Invoke(timed)));
        _ = ReleaseWhenDurableAsync(_lastAppend);
    }

    private async Task ReleaseWhenDurableAsync(Task appended)
    {
        try
        {
            await appended;
            Post(() =>
            {
                while (_held.TryPeek(out var next) && next.Durable.IsCompletedSuccessfully)
                    _held.Dequeue().Release();
            });
        }
        catch (Exception failure)
        {
            Failed?.Invoke(failure);
        }
    }
}
