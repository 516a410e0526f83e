using ActorStorage.Protocol.Hosting;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.State;

namespace ActorStorage.Protocol.Supernodes;

/// <summary>
/// Tells the crashed nodes that the cluster has been reopened, until each has answered. The others get orders.
/// </summary>
internal sealed class ReopenNotices
{
    private readonly SupernodeContext _context;
    private readonly IAlarm _alarm;
    private readonly Reopen _notice;
    private readonly List<NodeId> _awaited;
    private Backoff _backoff;

    public ReopenNotices(SupernodeContext context)
    {
        _context = context;
        _alarm = context.NewAlarm(Send);
        _notice = new Reopen(context.Serials.Next());
        _awaited = [.. context.State.Members.Where(member => member.Role == Role.Crashed).Select(member => member.Id)];
    }

    public void Send()
    {
        foreach (var node in _awaited)
            _context.Host.Send(node, _notice);
        _alarm.Set(_awaited.Count > 0 ? _backoff.Next(_context.Settings.Timeout) : Duration.Never);
    }

    public void Receive(NodeId from, Reopened answer)
    {
        if (answer.Serial == _notice.Serial)
            _awaited.Remove(from);
    }
}
