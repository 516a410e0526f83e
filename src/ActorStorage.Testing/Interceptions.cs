using ActorStorage.Emulation.Actors;

namespace ActorStorage.Testing;

/// <summary>The drops and holds in force. A message goes to the oldest that chooses it.</summary>
internal sealed class Interceptions
{
    private readonly List<Interception> _inForce = [];

    public IDisposable Add(Func<Delivery, bool> which, Action<Delivery>? take)
    {
        _inForce.Add(new Interception(_inForce, which, take));
        return _inForce[^1];
    }

    public void Clear() => _inForce.Clear();

    public bool Take(Delivery delivery) => _inForce.Exists(interception => interception.Take(delivery));

    private sealed class Interception(List<Interception> inForce, Func<Delivery, bool> which, Action<Delivery>? take)
        : IDisposable
    {
        public bool Take(Delivery delivery)
        {
            if (!which(delivery))
                return false;
            take?.Invoke(delivery);
            return true;
        }

        public void Dispose() => inForce.Remove(this);
    }
}
