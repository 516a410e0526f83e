using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.State;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Protocol.Supernodes;

/// <summary>
/// Keeps the nodes' disks in line with the state: one order at a time for each node, repeated until it is done.
/// </summary>
internal sealed class Errands(Ledger ledger, Leases leases)
{
    private readonly List<Errand> _errands = [];
    private readonly OrderWriter _writer = new(ledger, leases);

    /// <summary>Raised first, while the errand still shows only what was added since the order was written.</summary>
    public event Action<NodeId, Order, Outcome>? Reported;

    public event Action<NodeId, Order, Outcome>? Finished;

    public bool AreAllDone => _errands.TrueForAll(errand => errand is { Outstanding: null, Resting: false });

    /// <summary>Some node that holds files has yet to say whether it has them all.</summary>
    public bool AnyIsChecking =>
        _errands.Index().Any(one => one.Item.IsChecking && State.Catalog.HasBlobsAt(State.Members[one.Index].Place));

    private ClusterState State => ledger.State;

    public Errand Of(NodeId node)
    {
        while (_errands.Count < node.Number)
            _errands.Add(NewErrand(new NodeId(_errands.Count + 1)));
        return _errands[node.Number - 1];
    }

    /// <summary>Tells a node its role, ahead of whatever it is doing.</summary>
    public void Init(NodeId node)
    {
        var errand = Of(node);
        var scrub = errand.Outstanding is { Manifest.Verify: true } ? Chores.Scrub : errand.Waiting & Chores.Scrub;
        Forget(node);
        Add(node, Chores.Init | scrub);
    }

    public void Audit(NodeId node) => Add(node, State[node].Role == Role.Active ? Chores.Audit : Chores.Init);

    /// <summary>For a place's holder, and for any spare that is installing it from an older manifest.</summary>
    public void Add(int place, Chores chores, DispersalKey? drop = null)
    {
        foreach (var spare in State.Places[place].Recovery?.Spares ?? [])
            Of(spare).Waiting |= Chores.Audit;
        if (State.ServerOf(place) is not { IsStorage: true } holder)
            return;
        if (drop is { } key)
            Of(holder).Drops.Add(key);
        Add(holder, chores);
    }

    public void Drop(Blob blob)
    {
        for (var index = 0; index < blob.Places.Length; index++)
            Add(blob.Places[index], Chores.Update, new DispersalKey(blob.Id, index));
    }

    public void Describe(Blob blob)
    {
        foreach (var place in blob.Places)
        {
            if (State.ServerOf(place) is { IsStorage: true } holder)
                Of(holder).Undescribed.Add(blob.Id);
            Add(place, Chores.Update);
        }
    }

    public void Copy(NodeId target, Move move)
    {
        Of(target).Moves.Add(move);
        Add(target, Chores.Update);
    }

    /// <summary>For a node that is gone: it gets a complete manifest if it comes back.</summary>
    public void Forget(NodeId node)
    {
        var errand = Of(node);
        (errand.Outstanding, errand.Waiting, errand.Resting, errand.Missed) = (null, Chores.None, false, []);
        errand.Alarm.Cancel();
        errand.ResetWait();
        errand.IsStuck = false;
        errand.Drops.Clear();
        errand.Undescribed.Clear();
        foreach (var move in errand.Moves)
            move.End(copied: false);
        errand.Moves.Clear();
    }

    public void RetryNow()
    {
        for (var i = 0; i < _errands.Count; i++)
        {
            _errands[i].ResetWait();
            Repeat(new NodeId(i + 1));
        }
    }

    public void Receive(NodeId from, Working working)
    {
        if (State.Knows(from) && Of(from) is var errand && errand.Outstanding?.Serial == working.Serial
            && working.Expected > Duration.Zero)
            errand.Alarm.Set(working.Expected + ledger.Settings.Timeout);
    }

    public void Receive(NodeId from, Done done)
    {
        if (!State.Knows(from) || Of(from) is not { Outstanding: { } order } errand || order.Serial != done.Serial)
            return;
        errand.Alarm.Cancel();
        // Nothing new is sent until all the consequences of this order are known.
        (errand.Outstanding, errand.Resting) = (null, true);
        var mended = done.Outcome.Written - EndMoves(errand, done.Outcome.Succeeded);
        if (mended > 0 && order is not Contents)
            ledger.Record(new PiecesMended(from, mended));
        errand.IsStuck = done.Outcome.DiskFull || done.Outcome.SourcesSilent;
        Reported?.Invoke(from, order, done.Outcome);
        if (done.Outcome.Succeeded)
        {
            errand.Resting = false;
            errand.ResetWait();
        }
        else
        {
            Postpone(errand, order);
        }
        if (!ledger.Collapsed)
            Finished?.Invoke(from, order, done.Outcome);
        Send(from);
    }

    private Errand NewErrand(NodeId node) => new(ledger.NewAlarm(() => Repeat(node)));

    private void Add(NodeId node, Chores chores)
    {
        if (State[node] is { Role: not Role.Crashed, Reachable: true })
        {
            Of(node).Waiting |= chores;
            Send(node);
        }
    }

    private void Send(NodeId node)
    {
        var errand = Of(node);
        if (errand is not { Outstanding: null, Resting: false, Waiting: not Chores.None } || ledger.Collapsed)
            return;
        errand.Outstanding = _writer.Write(State[node], errand);
        errand.Waiting = Chores.None;
        errand.Drops.Clear();
        errand.Undescribed.Clear();
        Repeat(node);
    }

    private void Repeat(NodeId node)
    {
        var errand = Of(node);
        if (errand.Outstanding is { } order)
        {
            ledger.Context.Send(node, order);
            errand.Alarm.Set(errand.NextWait(ledger.Settings.Timeout));
        }
        else if (errand.Resting)
        {
            errand.Resting = false;
            Send(node);
        }
    }

    /// <returns>How many pieces the moves that were ordered have.</returns>
    private int EndMoves(Errand errand, bool copied)
    {
        if (errand.Moves.Count == 0)
            return 0;
        var ordered = errand.Moves.FindAll(move => move.Ordered);
        errand.Moves.RemoveAll(move => move.Ordered);
        ordered.ForEach(move => move.End(copied));
        return ordered.Sum(move => ledger.Settings.Stripes(move.Blob.Length));
    }

    private void Postpone(Errand errand, Order order)
    {
        errand.Waiting |= order is Reconcile ? Chores.Audit : Chores.Init;
        errand.Waiting |= order.Manifest.Verify ? Chores.Scrub : Chores.None;
        errand.Alarm.Set(errand.NextWait(ledger.Settings.Timeout));
    }
}
