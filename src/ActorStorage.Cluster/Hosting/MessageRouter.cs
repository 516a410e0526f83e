using System.Collections.Concurrent;
using System.Collections.Frozen;
using ActorStorage.Cluster.Wire;
using ActorStorage.Emulation.Actors;
using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Faults;
using ActorStorage.Protocol;
using Akka.Actor;

namespace ActorStorage.Cluster.Hosting;

/// <summary>
/// Takes each message of this process's machines, through the faults on the network, to wherever its receiver is.
/// </summary>
internal sealed class MessageRouter(ActorSystem actors, ClusterClock clock, LinkFaults links, Action<Exception> failed)
{
    private readonly ConcurrentDictionary<NodeId, Action<Delivery>> _localReceivers = new();
    private volatile FrozenDictionary<NodeId, string> _addressOfNode = FrozenDictionary<NodeId, string>.Empty;

    public ClusterClock Clock => clock;

    public IActorRef Transport { get; set; } = ActorRefs.Nobody;

    public string? PrimaryAddress { get; set; }

    public IActorRef Spawn(Props props) => actors.ActorOf(props);

    /// <summary>Reports that a machine has thrown, after which its state cannot be trusted.</summary>
    public void Fail(Exception failure) => failed(failure);

    public void Attach(NodeId id, Action<Delivery> receive) => _localReceivers[id] = receive;

    /// <summary>Replaces the nodes' addresses and all the network faults.</summary>
    public void Update(IEnumerable<ProcessAssignment> processes, IEnumerable<NetworkFault> faults)
    {
        _addressOfNode = processes
            .Where(process => process.Address is not "")
            .SelectMany(process => process.Nodes.Select(node => KeyValuePair.Create(node, process.Address)))
            .ToFrozenDictionary();
        lock (links)
        {
            foreach (var fault in faults.Prepend(new Heal()))
                links.Apply(fault);
        }
    }

    public bool IsCutFromSupernode(NodeId node)
    {
        lock (links)
            return links.IsCut(node, NodeId.Supernode) || links.IsCut(NodeId.Supernode, node);
    }

    public void Post(string address, WireEnvelope envelope) =>
        Transport.Tell(new Outgoing<WireEnvelope>(address, envelope), ActorRefs.NoSender);

    public void Post(string address, Frame frame) =>
        Transport.Tell(new Outgoing<Frame>(address, frame), ActorRefs.NoSender);

    public void Send(Delivery delivery)
    {
        // One delay for each copy that arrives: none if the message is dropped, and several if it is duplicated.
        Duration[] delays;
        lock (links)
        {
            var isUnaffected = links.AreSound || delivery.To == NodeId.Client || delivery.To == delivery.From;
            delays = isUnaffected ? [default] : links.DelaysOf(delivery);
        }
        foreach (var delay in delays)
        {
            if (delay == Duration.Zero)
                Route(delivery);
            else
                _ = RouteLaterAsync(delivery, delay);
        }
    }

    /// <returns>Whether the receiver lives in this process.</returns>
    public bool DeliverHere(Delivery delivery)
    {
        _localReceivers.TryGetValue(delivery.To, out var receive);
        receive?.Invoke(delivery);
        return receive is not null;
    }

    private async Task RouteLaterAsync(Delivery delivery, Duration delay)
    {
        await clock.DelayAsync(delay, CancellationToken.None);
        Route(delivery);
    }

    private void Route(Delivery delivery)
    {
        if (DeliverHere(delivery))
            return;

        // The supernode, the gateway and the client all live with the primary.
        var address = delivery.To.IsStorage ? _addressOfNode.GetValueOrDefault(delivery.To) : PrimaryAddress;
        if (address is not null)
            Post(address, new ProtocolEnvelope(delivery));
    }
}
