using ActorStorage.Emulation.Actors;

namespace ActorStorage.Testing;

/// <summary>Messages that <see cref="TestCluster.Hold"/> has taken off the network.</summary>
public sealed class HeldMessages
{
    private const int MostHeld = 100_000;

    private readonly List<Delivery> _held = [];
    private readonly Action<Delivery> _deliver;
    private readonly IDisposable _interception;

    internal HeldMessages(Interceptions interceptions, Func<Delivery, bool> which, Action<Delivery> deliver)
    {
        _deliver = deliver;
        _interception = interceptions.Add(which, Keep);
    }

    /// <summary>In the order in which they were sent.</summary>
    public IReadOnlyList<Delivery> Messages => [.. _held];

    /// <summary>Stops holding, and delivers the messages in the order in which they were sent.</summary>
    public void Release() => Release(_held);

    /// <summary>
    /// Stops holding, and delivers these in this order. One left out is lost; one given twice is repeated.
    /// </summary>
    public void Release(IEnumerable<Delivery> deliveries)
    {
        _interception.Dispose();
        foreach (var delivery in deliveries)
            _deliver(delivery);
        _held.Clear();
    }

    private void Keep(Delivery delivery)
    {
        if (_held.Count == MostHeld)
            throw new InvalidOperationException(
                $"{MostHeld} messages are held, which is the limit. Drop those you do not need."
            );
        _held.Add(delivery);
    }
}
