using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.State;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Protocol.Supernodes;

/// <summary>
/// Keeps the nodes' disks in line with the state: one order at a time for each node, repeated until it is done.
/// </summary>
internal sealed class OrderDispatcher(SupernodeContext context, Leases leases)
{
    private readonly List<OrderQueue> _queues = [];
    private readonly OrderWriter _writer = new(context, leases);

    /// <summary>Raised first, while the queue still shows only what was added since the order was written.</summary>
    public event Action<NodeId, Order, Outcome>? Reported;

    /// <summary>
    /// Raised after <see cref="Reported"/>, unless the cluster has collapsed. The order may have failed.
    /// </summary>
    public event Action<NodeId, Order, Outcome>? Finished;

    public bool AreAllDone => _queues.TrueForAll(queue => queue is { Outstanding: null, Resting: false });

    /// <summary>Some node that holds files has yet to say whether it has them all.</summary>
    public bool AnyIsChecking =>
        _queues.Index().Any(one => one.Item.IsChecking && State.Catalog.HasBlobsAt(State.Members[one.Index].Place));

    private ClusterState State => context.State;

    public OrderQueue Of(NodeId node)
    {
        while (_queues.Count < node.Number)
            _queues.Add(NewQueue(new NodeId(_queues.Count + 1)));
        return _queues[node.Number - 1];
    }

    /// <summary>Tells a node its role, ahead of whatever it is doing.</summary>
    public void Init(NodeId node)
    {
        var queue = Of(node);
        var scrub = queue.Outstanding is { Manifest.Verify: true }
            ? PendingWork.Scrub
            : queue.Waiting & PendingWork.Scrub;
        Forget(node);
        Add(node, PendingWork.Init | scrub);
    }

    public void Audit(NodeId node) => Add(node, State[node].Role == Role.Active ? PendingWork.Audit : PendingWork.Init);

    /// <summary>For a place's holder, and for any spare that is installing it from an older manifest.</summary>
    public void Add(int place, PendingWork work, DispersalKey? drop = null)
    {
        foreach (var spare in State.Places[place].Recovery?.Spares ?? [])
            Of(spare).Waiting |= PendingWork.Audit;
        if (State.ServerOf(place) is not { IsStorage: true } holder)
            return;
        if (drop is { } key)
            Of(holder).Drops.Add(key);
        Add(holder, work);
    }

    public void Drop(Blob blob)
    {
        for (var index = 0; index < blob.Places.Length; index++)
            Add(blob.Places[index], PendingWork.Update, new DispersalKey(blob.Id, index));
    }

    public void Describe(Blob blob)
    {
        foreach (var place in blob.Places)
        {
            if (State.ServerOf(place) is { IsStorage: true } holder)
                Of(holder).Undescribed.Add(blob.Id);
            Add(place, PendingWork.Update);
        }
    }

    public void Copy(NodeId target, Move move)
    {
        Of(target).Moves.Add(move);
        Add(target, PendingWork.Update);
    }

    /// <summary>For a node that is gone: it gets a complete manifest if it comes back.</summary>
    public void Forget(NodeId node)
    {
        var queue = Of(node);
        queue.Outstanding = null;
        queue.Waiting = PendingWork.None;
        queue.Resting = false;
        queue.Missed = [];
        queue.Alarm.Cancel();
        queue.ResetWait();
        queue.IsStuck = false;
        queue.Drops.Clear();
        queue.Undescribed.Clear();
        foreach (var move in queue.Moves)
            move.End(copied: false);
        queue.Moves.Clear();
    }

    public void RetryNow()
    {
        for (var i = 0; i < _queues.Count; i++)
        {
            _queues[i].ResetWait();
            Repeat(new NodeId(i + 1));
        }
    }

    public void Receive(NodeId from, Working working)
    {
        if (!State.Knows(from))
            return;
        var queue = Of(from);
        if (queue.Outstanding?.Serial == working.Serial && working.Expected > Duration.Zero)
            queue.Alarm.Set(working.Expected + context.Settings.Timeout);
    }

    public void Receive(NodeId from, Done done)
    {
        if (!State.Knows(from) || Of(from) is not { Outstanding: { } order } queue || order.Serial != done.Serial)
            return;
        queue.Alarm.Cancel();
        // Nothing new is sent until all the consequences of this order are known.
        queue.Outstanding = null;
        queue.Resting = true;
        var mended = done.Outcome.Written - EndMoves(queue, done.Outcome.Succeeded);
        if (mended > 0 && order is not Contents)
            context.Record(new PiecesMended(from, mended));
        queue.IsStuck = done.Outcome.DiskFull || done.Outcome.SourcesSilent;
        Reported?.Invoke(from, order, done.Outcome);
        if (done.Outcome.Succeeded)
        {
            queue.Resting = false;
            queue.ResetWait();
        }
        else
        {
            Postpone(queue, order);
        }
        if (!context.Collapsed)
            Finished?.Invoke(from, order, done.Outcome);
        Send(from);
    }

    private OrderQueue NewQueue(NodeId node) => new(context.NewAlarm(() => Repeat(node)));

    private void Add(NodeId node, PendingWork work)
    {
        if (State[node] is { Role: not Role.Crashed, Reachable: true })
        {
            Of(node).Waiting |= work;
            Send(node);
        }
    }

    private void Send(NodeId node)
    {
        var queue = Of(node);
        if (queue is not { Outstanding: null, Resting: false, Waiting: not PendingWork.None } || context.Collapsed)
            return;
        queue.Outstanding = _writer.Write(State[node], queue);
        queue.Waiting = PendingWork.None;
        queue.Drops.Clear();
        queue.Undescribed.Clear();
        Repeat(node);
    }

    private void Repeat(NodeId node)
    {
        var queue = Of(node);
        if (queue.Outstanding is { } order)
        {
            context.Host.Send(node, order);
            queue.Alarm.Set(queue.NextWait(context.Settings.Timeout));
        }
        else if (queue.Resting)
        {
            queue.Resting = false;
            Send(node);
        }
    }

    /// <returns>How many pieces the moves that were ordered have.</returns>
    private int EndMoves(OrderQueue queue, bool copied)
    {
        if (queue.Moves.Count == 0)
            return 0;
        var ordered = queue.Moves.FindAll(move => move.Ordered);
        queue.Moves.RemoveAll(move => move.Ordered);
        ordered.ForEach(move => move.End(copied));
        return ordered.Sum(move => context.Settings.Stripes(move.Blob.Length));
    }

    private void Postpone(OrderQueue queue, Order order)
    {
        queue.Waiting |= order is Reconcile ? PendingWork.Audit : PendingWork.Init;
        queue.Waiting |= order.Manifest.Verify ? PendingWork.Scrub : PendingWork.None;
        queue.Alarm.Set(queue.NextWait(context.Settings.Timeout));
    }
}
