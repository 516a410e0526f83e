using ActorStorage.Protocol;
using ActorStorage.Protocol.Hosting;

namespace ActorStorage.Emulation.Actors;

/// <summary>The messages that arrive, and the alarms that fall due, while a machine is paused.</summary>
internal sealed class PauseBuffer
{
    // As a socket's buffer would, it keeps only so many and drops the rest.
    private const int MostMessages = 10_000;

    private readonly List<Delivery> _messages = [];
    private readonly List<IAlarm> _alarms = [];

    public void Hold(Delivery message)
    {
        if (_messages.Count < MostMessages)
            _messages.Add(message);
    }

    public void Hold(IAlarm alarm) => _alarms.Add(alarm);

    /// <summary>The alarms are set to ring after the messages, which may still cancel them.</summary>
    public void Release(Action<Delivery> deliver)
    {
        _alarms.ForEach(alarm => alarm.Set(Duration.Zero));
        _messages.ForEach(deliver);
    }
}
