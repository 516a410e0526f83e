using System.Collections.Concurrent;
using ActorStorage.Cluster.Folders;
using ActorStorage.Emulation.Actors;
using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Disks;
using ActorStorage.Emulation.Faults;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Nodes;
using ActorStorage.Protocol.Settings;

namespace ActorStorage.Cluster.Hosting;

/// <summary>The storage nodes of one process, with their disks.</summary>
internal sealed class HostedNodes(ProtocolSettings settings, StateFolder folder, Exchange exchange, CancellationToken stopping)
{
    private readonly ConcurrentDictionary<NodeId, Hosted> _nodes = new();

    /// <summary>Starts those of the nodes that are not running yet. Not for two threads at once.</summary>
    public void Run(IReadOnlyCollection<NodeId> nodes, IReadOnlyCollection<NodeId> paused)
    {
        // A node's thread waits while its disk syncs, and heartbeats must not queue behind that.
        ThreadPool.SetMinThreads(Environment.ProcessorCount + 4 + Math.Min(nodes.Count, 32), 1);
        foreach (var id in nodes.Where(id => !_nodes.ContainsKey(id)))
            _nodes[id] = Start(id);
        foreach (var (id, hosted) in _nodes)
            hosted.Station.SetPaused(paused.Contains(id));
    }

    public Task<NodeVitals[]> VitalsAsync() =>
        Task.WhenAll(_nodes.Values.Select(hosted => hosted.Station.RunAsync(hosted.Node.Vitals)));

    /// <summary>Does the fault to those of its nodes that are here.</summary>
    public Task InjectAsync(NodeFault fault, long[] blobs) => Task.WhenAll(fault.Nodes.Where(_nodes.ContainsKey).Select(id =>
    {
        var (station, _, disk, random) = _nodes[id];
        if (fault.Message is { } message)
            station.Tell(new Delivery(NodeId.Client, id, message));
        // Even after a message, so that what the node says to it is sent before the receipt.
        return station.RunAsync(() =>
        {
            DiskFaults.Inject(fault, id, disk, fault.File is null ? null : blobs, random);
            return id;
        });
    }));

    private Hosted Start(NodeId id)
    {
        var station = new RealStation(id, exchange, stopping);
        var disk = new FileDisk(folder.DiskOf(id), settings.ProfileOf(id).Capacity, durable: true);
        var node = new Node(id, settings, station, disk);
        station.Host(node);
        station.Post(() =>
        {
            // Between the two no message can come, and none that answers the node's HELLO is missed.
            exchange.Attach(id, station.Tell);
            node.Boot();
        });
        return new Hosted(station, node, disk,
            SeededRandom.Stream(settings.Seed, NodeId.Client.Number, exchange.Clock.Now.Milliseconds + id.Number));
    }

    private sealed record Hosted(RealStation Station, Node Node, Disk Disk, SeededRandom Random);
}
