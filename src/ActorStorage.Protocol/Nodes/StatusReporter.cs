using ActorStorage.Protocol.Hosting;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Settings;

namespace ActorStorage.Protocol.Nodes;

/// <summary>
/// Repeats a node's latest news until the supernode shows that it has heard. Later news implies the earlier.
/// </summary>
internal sealed class StatusReporter
{
    private readonly ProtocolSettings _settings;
    private readonly IMachineContext _context;
    private readonly IAlarm _alarm;
    private Backoff _backoff;
    private Message? _news;

    public StatusReporter(ProtocolSettings settings, IMachineContext context)
    {
        _settings = settings;
        _context = context;
        _alarm = context.NewAlarm(Repeat);
    }

    public bool HasUnacknowledgedReport => _news is not null;

    public void Announce(Message news)
    {
        _news = news;
        RepeatNow();
    }

    /// <summary>Asks for a complete manifest, unless a report is pending, which will bring one too.</summary>
    public void AnnounceDamage()
    {
        if (_news is null)
            Announce(new Damaged());
    }

    public void RepeatNow()
    {
        _backoff.Reset();
        Repeat();
    }

    public void Receive(Noted noted)
    {
        var isAcknowledged = _news switch
        {
            Crash crash => crash.Life == noted.Life,
            Repaired repair => repair.Life == noted.Life && noted.Repaired,
            _ => false,
        };
        if (isAcknowledged)
            Stop();
        else
            RepeatNow();
    }

    public void Receive(Order order)
    {
        if (order.Manifest.Complete)
            Stop();
    }

    public void Stop()
    {
        _news = null;
        _alarm.Cancel();
    }

    private void Repeat()
    {
        if (_news is null)
            return;
        _context.Send(NodeId.Supernode, _news);
        _alarm.Set(_backoff.Next(_settings.Timeout));
    }
}
