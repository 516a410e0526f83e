using ActorStorage.Protocol.Hosting;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Settings;

namespace ActorStorage.Protocol.Nodes;

/// <summary>
/// An active node's part in recoveries. For each committee that it is given, it asks the members for their dispersals
/// (the roll call), and queues the rebuild once enough have them.
/// </summary>
internal sealed class Coordinator(ProtocolSettings settings, IMachineContext context)
{
    private readonly Dictionary<long, RollCall> _rollCalls = [];
    private readonly RebuildQueue _queue = new(settings.Recovery.Sharing, context);

    /// <summary>Starts a roll call, unless the same or a later attempt is being rebuilt already.</summary>
    public void Help(HelpRecover help, double speed)
    {
        var id = help.Rebuild;
        _queue.ChangeSpeed(speed);
        if (_queue.Find(id) is { } running)
        {
            if (running.Id.Attempt == id.Attempt)
                context.Send(NodeId.Supernode, new Helping(id, _queue.Expected(running)));
            if (running.Id.Attempt >= id.Attempt)
                return;
            _queue.Stop(job => job == running.Id);
        }
        if (_rollCalls.TryGetValue(KeyOf(id), out var earlier) && earlier.Help.Rebuild.Attempt > id.Attempt)
            return;

        var roll = new RollCall(help);
        _rollCalls[KeyOf(id)] = roll;
        for (var seat = 0; seat < help.Members.Count; seat++)
        {
            if (help.Members[seat] is { IsStorage: true } member)
                context.Send(member, new NeedDispersals(id, seat));
            else
                CountAnswer(roll, seat, available: false);
        }
    }

    /// <summary>Takes one member's answer. Repeated answers, and those to another attempt, are ignored.</summary>
    public void CountAnswer(RebuildId id, int seat, bool available)
    {
        if (_rollCalls.TryGetValue(KeyOf(id), out var roll) && roll.Help.Rebuild.Attempt == id.Attempt)
            CountAnswer(roll, seat, available);
    }

    public void ChangeSpeed(double speed) => _queue.ChangeSpeed(speed);

    /// <inheritdoc cref="RebuildQueue.Announce"/>
    public void Announce() => _queue.Announce();

    /// <returns>The progress that the message asks for.</returns>
    public List<RebuildProgress> Stop(StopRecover stop)
    {
        foreach (var (key, _) in _rollCalls.Where(roll => IsStopped(roll.Value.Help.Rebuild)).ToList())
            _rollCalls.Remove(key);
        _queue.Stop(IsStopped);
        return _queue.ProgressOf(stop.Report);

        bool IsStopped(RebuildId id) => id.Attempt < stop.Serial && (stop.Place ?? id.Place) == id.Place;
    }

    /// <summary>Drops all work, and returns how much of each rebuild was left.</summary>
    public List<Checkpoint> Abandon()
    {
        _rollCalls.Clear();
        return _queue.Abandon();
    }

    private static long KeyOf(RebuildId id) => ((long)id.Place * Placement.Layout.MostCommittees) + id.Committee;

    private void CountAnswer(RollCall roll, int seat, bool available)
    {
        if (roll.Answers[seat] is not null)
            return;
        roll.Answers[seat] = available;
        roll.Answered++;
        var id = roll.Help.Rebuild;
        if (available && ++roll.Available == settings.Needed)
        {
            _rollCalls.Remove(KeyOf(id));
            _queue.Add(roll.Help);
        }
        else if (roll.Answered == roll.Answers.Length)
        {
            _rollCalls.Remove(KeyOf(id));
            context.Send(NodeId.Supernode, new Unrecovered(id, roll.MissingSeats()));
        }
    }

    private sealed class RollCall(HelpRecover help)
    {
        public HelpRecover Help => help;

        public bool?[] Answers { get; } = new bool?[help.Members.Count];

        public int Answered { get; set; }

        public int Available { get; set; }

        public int[] MissingSeats() => [.. Enumerable.Range(0, Answers.Length).Where(seat => Answers[seat] == false)];
    }
}
