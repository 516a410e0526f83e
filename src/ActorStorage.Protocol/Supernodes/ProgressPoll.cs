using ActorStorage.Protocol.Hosting;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.State;

namespace ActorStorage.Protocol.Supernodes;

/// <summary>
/// After a takeover, stops the rebuilds that the earlier supernode ordered, and learns how far each has come. Only the
/// coordinators know that, since they may have been slow or have shared their rate.
/// </summary>
internal sealed class ProgressPoll
{
    private const int MostTries = 3;

    private readonly SupernodeContext _context;
    private readonly Action<ILookup<long, RebuildProgress>> _ended;
    private readonly IAlarm _alarm;
    private readonly StopRecover _question;
    private readonly SortedSet<int> _awaited;
    private readonly List<RebuildProgress> _progress = [];
    private int _tries;

    /// <param name="ended">Called once, with the answers by recovery. Those of silent nodes are missing.</param>
    public ProgressPoll(SupernodeContext context, long[] recoveries, Action<ILookup<long, RebuildProgress>> ended)
    {
        _context = context;
        _ended = ended;
        _alarm = context.NewAlarm(Ask);
        _question = new StopRecover(context.Serials.Next(), Place: null, recoveries);
        var active = context.State.Members.Where(member => member.Role == Role.Active);
        _awaited = [.. active.Select(member => member.Id.Number)];
    }

    public void Ask()
    {
        _awaited.RemoveWhere(number => !_context.State[new NodeId(number)].Reachable);
        if (_awaited.Count == 0 || _tries++ == MostTries)
        {
            End();
            return;
        }
        foreach (var number in _awaited)
            _context.Host.Send(new NodeId(number), _question);
        _alarm.Set(_context.Settings.Timeout);
    }

    public void Receive(NodeId from, RecoverStopped answer)
    {
        if (answer.Serial != _question.Serial || !_awaited.Remove(from.Number))
            return;
        _progress.AddRange(answer.Progress);
        if (_awaited.Count == 0)
            End();
    }

    private void End()
    {
        _awaited.Clear();
        _alarm.Cancel();
        _ended(_progress.ToLookup(progress => progress.Recovery));
    }
}
