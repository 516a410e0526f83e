using ActorStorage.Protocol.Hosting;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.State;

namespace ActorStorage.Protocol.Supernodes;

/// <summary>
/// Tells the crashed nodes that the cluster has been reopened, until each has answered. The others get orders.
/// </summary>
internal sealed class ReopenNotices
{
    private readonly SupernodeContext _shared;
    private readonly IAlarm _alarm;
    private readonly Reopen _notice;
    private readonly List<NodeId> _awaited;
    private Backoff _backoff;

    public ReopenNotices(SupernodeContext shared)
    {
        _shared = shared;
        _alarm = shared.NewAlarm(Send);
        _notice = new Reopen(shared.Serials.Next());
        _awaited = [.. shared.State.Members.Where(member => member.Role == Role.Crashed).Select(member => member.Id)];
    }

    public void Send()
    {
        foreach (var node in _awaited)
            _shared.Context.Send(node, _notice);
        _alarm.Set(_awaited.Count > 0 ? _backoff.Next(_shared.Settings.Timeout) : Duration.Never);
    }

    public void Receive(NodeId from, Reopened answer)
    {
        if (answer.Serial == _notice.Serial)
            _awaited.Remove(from);
    }
}
