using System.Diagnostics.CodeAnalysis;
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

    /// <summary>S2: serves reads, and nothing else until it is reopened.</summary>
    Collapsed,
}

/// <summary>The paper's supernode (its Figure 3). It hands each message to the part whose job it is.</summary>
internal sealed class Supernode : IMachine
{
    private SupernodeContext _context;
    private Leases _leases;
    private OrderDispatcher _dispatcher;
    private Recoveries _recoveries;
    private Membership _membership;
    private DamageTracker _damage;
    private CatalogService _catalog;
    private Migration? _migration;
    private ReopenNotices? _reopenNotices;
    private bool _started;

    /// <param name="state">New, or folded from the events of the supernodes before this one.</param>
    public Supernode(ProtocolSettings settings, IMachineContext host, ClusterState state) =>
        BuildParts(new SupernodeContext(settings, state, host));

    public ClusterState State => _context.State;

    public SupernodePhase Phase =>
        !_started ? SupernodePhase.Idle
        : _context.Collapsed ? SupernodePhase.Collapsed
        : SupernodePhase.Running;

    /// <summary>No recovery is under way, and every node that can be reached has done all that it was told.</summary>
    public bool IsSettled =>
        _started && (_context.Collapsed || (State.Recoveries.Count == 0 && _dispatcher.AreAllDone));

    /// <summary>Some node has yet to say whether it holds all that it should.</summary>
    public bool IsChecking =>
        Phase == SupernodePhase.Idle || (Phase == SupernodePhase.Running && _dispatcher.AnyIsChecking);

    /// <summary>What the node has been told, and has yet to be told. Not to be changed.</summary>
    public OrderQueue QueueOf(NodeId node) => _dispatcher.Of(node);

    public void Receive(NodeId from, Message message)
    {
        if (Phase == SupernodePhase.Running)
            Run(from, message);
        else if (Phase == SupernodePhase.Collapsed)
            AfterCollapse(from, message);
        else if (message is Start)
            Begin();
    }

    [MemberNotNull(nameof(_context), nameof(_leases), nameof(_dispatcher), nameof(_recoveries))]
    [MemberNotNull(nameof(_membership), nameof(_damage), nameof(_catalog))]
    private void BuildParts(SupernodeContext context)
    {
        _context = context;
        _leases = new Leases(context);
        _dispatcher = new OrderDispatcher(context, _leases);
        _recoveries = new Recoveries(context, _dispatcher);
        _membership = new Membership(context, _dispatcher, _recoveries);
        _damage = new DamageTracker(context, _dispatcher);
        _catalog = new CatalogService(context, _leases, _dispatcher, _damage);
        _migration = context.Settings.Migration is { } migration
            ? new Migration(context, migration, _dispatcher)
            : null;
        _leases.Abandoned += _dispatcher.Drop;
        _dispatcher.Reported += _damage.OrderReported;
        _dispatcher.Finished += _recoveries.OrderFinished;
        _recoveries.AllEnded += _catalog.ResumeClients;
    }

    private void Begin()
    {
        _started = true;
        _context.Record(new SupernodeStarted(State.Epoch + 1));
        if (_context.Collapsed)
        {
            _context.AnnounceCollapse();
            return;
        }
        _reopenNotices = State.ReopenedAfter is null ? null : new ReopenNotices(_context);
        _reopenNotices?.Send();
        _membership.InitAll();
        _recoveries.CarryOn();
        _catalog.PlanScrub();
        _migration?.Begin();
    }

    // The parts stopped wherever the collapse found them, so they start afresh from the state, as after a takeover.
    private void Reopen()
    {
        _context.Record(new ClusterReopened());
        _leases.EndAll();
        BuildParts(new SupernodeContext(_context.Settings, State, _context.Host));
        Begin();
    }

    private void Run(NodeId from, Message message)
    {
        switch (message.Kind)
        {
            case MessageKind.Helping:
                _recoveries.Rebuilds.Receive(from, (Helping)message);
                break;
            case MessageKind.Recovered:
                _recoveries.Rebuilds.Receive(from, (Recovered)message);
                break;
            case MessageKind.Unrecovered:
                _recoveries.Rebuilds.Receive(from, (Unrecovered)message);
                break;
            case MessageKind.RecoverStopped:
                _recoveries.Poll?.Receive(from, (RecoverStopped)message);
                break;
            case MessageKind.Crash:
                _membership.Receive(from, (Crash)message);
                break;
            case MessageKind.Repaired:
                _membership.Receive(from, (Repaired)message);
                break;
            case MessageKind.Hello:
                _membership.Receive(from, (Hello)message);
                _leases.NodeRestarted(from);
                break;
            case MessageKind.Reachability:
                _membership.Receive((Reachability)message);
                break;
            case MessageKind.Working:
                _dispatcher.Receive(from, (Working)message);
                break;
            case MessageKind.Done:
                _dispatcher.Receive(from, (Done)message);
                break;
            case MessageKind.Damaged when State.Knows(from):
                _dispatcher.Audit(from);
                break;
            case MessageKind.Lacking:
                _damage.Receive(from, (Lacking)message);
                break;
            case MessageKind.Scrub:
                _catalog.Receive((Scrub)message);
                break;
            case MessageKind.Reopened:
                _reopenNotices?.Receive(from, (Reopened)message);
                break;
            case MessageKind.Surveyed:
                _migration?.Receive(from, (Surveyed)message);
                break;
            case MessageKind.Retry:
                _dispatcher.RetryNow();
                _recoveries.Rebuilds.RetryNow();
                break;
            default:
                ServeClient(message);
                break;
        }
    }

    private void AfterCollapse(NodeId from, Message message)
    {
        if (message is Hello)
            _membership.JoinIfNew(from);
        if (message is Report)
            _catalog.ResumeClients();
        else if (message is Crash or Repaired or Hello or Damaged)
            // The node has missed COLLAPSE, or has restarted since.
            _context.TellOfCollapse(from);
        else if (message is Reopen)
            Reopen();
        else
            ServeClient(message);
    }

    private void ServeClient(Message message)
    {
        switch (message)
        {
            case CatalogCall call:
                _catalog.Receive(call);
                break;
            case Release release:
                _catalog.Receive(release);
                break;
            case Remark remark:
                _context.Record(new CommandGiven(remark.Command, remark.Timed));
                break;
        }
    }
}
