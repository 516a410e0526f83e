namespace ActorStorage.Protocol.Hosting;

/// <summary>Doubles the wait between tries, so that a fault that lasts a virtual year costs few messages.</summary>
internal struct Backoff
{
    private const int MostDoublings = 9;
    private int _tries;

    public Duration Next(Duration timeout)
    {
        var wait = new Duration(timeout.Milliseconds << _tries);
        _tries = Math.Min(_tries + 1, MostDoublings);
        return wait;
    }

    public void Reset() => _tries = 0;
}
