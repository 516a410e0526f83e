using ActorStorage.Protocol.Hosting;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Protocol.Gateways;

/// <summary>
/// Repeats the gateway's calls to the supernode until they are answered, or it has been silent for too long.
/// </summary>
internal sealed class CatalogCaller(ProtocolSettings settings, IMachineContext context)
{
    private const int MostTries = 12;

    private readonly SortedDictionary<long, Pending> _calls = [];

    // Starting from the clock keeps the numbers of an earlier gateway from being used again.
    private long _lastNumber = Serials.RequestBase(context.Now);

    public long NextNumber() => ++_lastNumber;

    public void Call(Transfer owner, CatalogCall call, Action<Reply> answered)
    {
        var number = NextNumber();
        var alarm = context.NewAlarm(() => Try(_calls[number]));
        _calls[number] = new Pending(owner, call with { Call = number }, answered, alarm);
        Try(_calls[number]);
    }

    public void Receive(Reply reply)
    {
        if (!_calls.TryGetValue(reply.Call, out var pending))
            return;
        if (reply.ErrorCode == ErrorCode.PutOff)
        {
            pending.Wait(settings.Timeout);
            return;
        }
        Forget(pending);
        pending.Answered(reply);
    }

    /// <summary>Repeats at once the calls that the supernode has put off.</summary>
    public void Resume()
    {
        foreach (var pending in _calls.Values.Where(pending => pending.Tries == 0).ToList())
            Try(pending);
    }

    public void Cancel(Transfer owner) =>
        _calls.Values.Where(pending => pending.Owner == owner).ToList().ForEach(Forget);

    private void Forget(Pending pending)
    {
        pending.Alarm.Cancel();
        _calls.Remove(pending.Call.Call);
    }

    private void Try(Pending pending)
    {
        if (pending.Tries++ == MostTries)
        {
            Receive(new Reply(ErrorCode.Unavailable) { Call = pending.Call.Call });
            return;
        }
        context.Send(NodeId.Supernode, pending.Call);
        pending.Alarm.Set(settings.Timeout);
    }

    private sealed record Pending(Transfer Owner, CatalogCall Call, Action<Reply> Answered, IAlarm Alarm)
    {
        private Backoff _backoff;

        public int Tries { get; set; }

        /// <summary>A call that was put off waits for RESUME, and asks now and then in case that is lost.</summary>
        public void Wait(Duration timeout)
        {
            Tries = 0;
            Alarm.Set(_backoff.Next(timeout));
        }
    }
}
