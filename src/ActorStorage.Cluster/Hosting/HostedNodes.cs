using System.Collections.Concurrent;
using ActorStorage.Emulation.Actors;
using ActorStorage.Emulation.Commands;
using ActorStorage.Journal;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Nodes;

namespace ActorStorage.Cluster.Hosting;

/// <summary>The storage nodes of one process, with their disks.</summary>
internal sealed class HostedNodes(ProcessConfig config, MessageRouter router, CancellationToken stopping)
{
    private const int MostThreadsForNodes = 32;
    private const int SpareThreads = 4;
    private static readonly TimeSpan DiskCheckPeriod = TimeSpan.FromMilliseconds(500);

    private readonly ConcurrentDictionary<NodeId, Hosted> _nodes = new();
    private readonly Lock _gate = new();
    private JournalMark _mark;
    private Task? _diskChecks;

    /// <summary>How far the primary last said that its journal had come.</summary>
    public JournalMark Mark
    {
        get
        {
            lock (_gate)
                return _mark;
        }
        set
        {
            lock (_gate)
                _mark = value;
        }
    }

    public NodeId[] OutOfService => [.. _nodes.Where(one => one.Value.Node.IsOutOfService).Select(one => one.Key)];

    /// <summary>Starts those of the nodes that are not running yet. Not for two threads at once.</summary>
    public void Run(IReadOnlyCollection<NodeId> nodes, IReadOnlyCollection<NodeId> paused)
    {
        // A node's thread waits while its disk syncs, and heartbeats must not queue behind that.
        var threadsForNodes = Math.Min(nodes.Count, MostThreadsForNodes);
        ThreadPool.SetMinThreads(Environment.ProcessorCount + SpareThreads + threadsForNodes, 1);
        foreach (var id in nodes.Where(id => !_nodes.ContainsKey(id)))
            _nodes[id] = Start(id);
        foreach (var (id, hosted) in _nodes)
            hosted.Host.SetPaused(paused.Contains(id));
        _diskChecks ??= CheckDisksAsync();
    }

    public Task<NodeStats[]> NodeStatsAsync() =>
        Task.WhenAll(_nodes.Values.Select(hosted => hosted.Host.RunAsync(hosted.Node.Stats)));

    /// <summary>Does the fault to those of its nodes that are here.</summary>
    public Task InjectAsync(TargetedFault fault, long[] blobs) =>
        Task.WhenAll(
            fault
                .Nodes.Where(_nodes.ContainsKey)
                .Select(id =>
                {
                    var (host, node, random) = _nodes[id];
                    if (fault is NodeFault { Message: { } message })
                        host.Tell(new Delivery(NodeId.Client, id, message));
                    return host.RunAsync(() =>
                    {
                        node.Inject(fault, fault is NodeFault { File: not null } ? blobs : null, random);
                        return id;
                    });
                })
        );

    /// <summary>For after the nodes have been stopped. A successor can open the disks once this completes.</summary>
    public Task CloseAsync() =>
        Task.WhenAll(
            _nodes.Values.Select(hosted =>
                hosted.Host.FinallyAsync(() =>
                {
                    hosted.Node.Close(Mark);
                    return Task.CompletedTask;
                })
            )
        );

    /// <summary>Closes the disks on the caller's thread. Only for after the actor system has terminated.</summary>
    public void CloseWithoutActors()
    {
        foreach (var hosted in _nodes.Values)
            hosted.Node.Close(Mark);
    }

    private async Task CheckDisksAsync()
    {
        using var timer = new PeriodicTimer(DiskCheckPeriod);
        while (await timer.WaitForNextTickAsync(CancellationToken.None) && !stopping.IsCancellationRequested)
        {
            foreach (var (host, node, _) in _nodes.Values)
                host.Post(() => node.CheckDisk(Mark));
        }
    }

    private Hosted Start(NodeId id)
    {
        var host = new ActorHost(id, router, stopping);
        var node = new HostedNode(id, config, host);
        host.Host(node);
        host.Post(() =>
        {
            // Both in one turn of the actor, so that no message arrives before the node exists, and no answer to its
            // HELLO is missed.
            router.Attach(id, host.Tell);
            node.Open();
        });
        var random = SeededRandom.Stream(
            config.Settings.Seed,
            NodeId.Client.Number,
            router.Clock.Now.Milliseconds + id.Number
        );
        return new Hosted(host, node, random);
    }

    private sealed record Hosted(ActorHost Host, HostedNode Node, SeededRandom Random);
}
