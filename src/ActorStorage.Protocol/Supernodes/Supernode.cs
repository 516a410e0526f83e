using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Hosting;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.State;

namespace ActorStorage.Protocol.Supernodes;

/// <summary>The states of the paper's supernode.</summary>
internal enum SupernodePhase
{
    /// <summary>S0: waits for START.</summary>
    Idle,

    /// <summary>S1: serves clients and recovers lost nodes.</summary>
    Running,

    /// <summary>S2: serves reads, and nothing else.</summary>
    Collapsed,
}

/// <summary>The paper's supernode (its Figure 3). It hands each message to the part whose job it is.</summary>
internal sealed class Supernode : IMachine
{
    private readonly Ledger _ledger;
    private readonly Errands _errands;
    private readonly Recoveries _recoveries;
    private readonly Membership _membership;
    private readonly CatalogDesk _desk;
    private readonly Migration? _migration;
    private bool _started;

    /// <param name="state">New, or folded from the events of the supernodes before this one.</param>
    public Supernode(ProtocolSettings settings, IMachineContext context, ClusterState state)
    {
        _ledger = new Ledger(settings, state, context);
        var leases = new Leases(_ledger);
        _errands = new Errands(_ledger, leases);
        _recoveries = new Recoveries(_ledger, _errands);
        _membership = new Membership(_ledger, _errands, _recoveries);
        _desk = new CatalogDesk(_ledger, leases, _errands);
        _migration = settings.Migration is { } migration ? new Migration(_ledger, migration, _errands) : null;
        leases.Abandoned += _errands.Drop;
        _errands.Finished += _recoveries.OrderFinished;
        _recoveries.AllEnded += _desk.ResumeClients;
    }

    public ClusterState State => _ledger.State;

    public SupernodePhase Phase =>
        !_started ? SupernodePhase.Idle : _ledger.Collapsed ? SupernodePhase.Collapsed : SupernodePhase.Running;

    /// <summary>No recovery is under way, and every node that can be reached has done all that it was told.</summary>
    public bool IsSettled => _started && (_ledger.Collapsed || (State.Recoveries.Count == 0 && _errands.AreAllDone));

    public void Receive(NodeId from, Message message)
    {
        if (Phase == SupernodePhase.Running)
            Run(from, message);
        else if (Phase == SupernodePhase.Collapsed)
            AfterCollapse(from, message);
        else if (message is Start)
            Begin();
    }

    private void Begin()
    {
        _started = true;
        _ledger.Record(new SupernodeStarted(State.Epoch + 1));
        if (_ledger.Collapsed)
        {
            _ledger.AnnounceCollapse();
            return;
        }
        _membership.InitAll();
        _recoveries.CarryOn();
        _desk.PlanScrub();
        _migration?.Begin();
    }

    private void Run(NodeId from, Message message)
    {
        switch (message.Kind)
        {
            case MessageKind.Helping: _recoveries.Rebuilds.Receive(from, (Helping)message); break;
            case MessageKind.Recovered: _recoveries.Rebuilds.Receive(from, (Recovered)message); break;
            case MessageKind.Unrecovered: _recoveries.Rebuilds.Receive(from, (Unrecovered)message); break;
            case MessageKind.Crash: _membership.Receive(from, (Crash)message); break;
            case MessageKind.Repaired: _membership.Receive(from, (Repaired)message); break;
            case MessageKind.Hello: _membership.Receive(from, (Hello)message); break;
            case MessageKind.Reachability: _membership.Receive((Reachability)message); break;
            case MessageKind.Working: _errands.Receive(from, (Working)message); break;
            case MessageKind.Done: _errands.Receive(from, (Done)message); break;
            case MessageKind.Damaged when State.Knows(from): _errands.Audit(from); break;
            case MessageKind.Surveyed: _migration?.Receive(from, (Surveyed)message); break;
            case MessageKind.Retry:
                _errands.RetryNow();
                _recoveries.Rebuilds.RetryNow();
                break;
            default: ServeClient(message); break;
        }
    }

    private void AfterCollapse(NodeId from, Message message)
    {
        if (message is Report)
            _desk.ResumeClients();
        else if (message is Crash or Repaired or Hello or Damaged)
            // The node has missed COLLAPSE, or has restarted since.
            _ledger.Context.Send(from, new Collapse());
        else
            ServeClient(message);
    }

    private void ServeClient(Message message)
    {
        switch (message)
        {
            case CatalogCall call: _desk.Receive(call); break;
            case Release release: _desk.Receive(release); break;
            case Remark remark: _ledger.Record(new CommandGiven(remark.Command, remark.Timed)); break;
        }
    }
}
