using System.Collections.Concurrent;
using ActorStorage.Cluster.Hosting;
using ActorStorage.Cluster.Primaries;
using ActorStorage.Emulation.Actors;
using ActorStorage.Emulation.Faults;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Journal;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.State;
using ActorStorage.Protocol.Supernodes;
using Akka.Actor;

namespace ActorStorage.Cluster.Tests.Primaries;

public sealed class SupernodeHostTests : IAsyncLifetime
{
    private static readonly NodeId Receiver = new(1);
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    private readonly ActorSystem _actors = ActorSystem.Create("supernode-host", SerilogBridge.Hocon);
    private readonly TaskCompletionSource _durable = new();
    private readonly ConcurrentQueue<Message> _sent = new();
    private readonly SupernodeHost _host;

    public SupernodeHostTests()
    {
        var settings = Scenario.Parse("").Protocol;
        var state = new ClusterState(settings);
        var router = new MessageRouter(_actors, new ClusterClock(1), new LinkFaults(SeededRandom.Stream(1, 1)), _ =>
        { });
        router.Attach(Receiver, delivery => _sent.Enqueue(delivery.Message));
        _host = new SupernodeHost(state, router, _ => _durable.Task, CancellationToken.None);
        _host.Host(new Supernode(settings, _host, state));
    }

    public async Task InitializeAsync()
    {
        _host.Tell(new Delivery(NodeId.Client, NodeId.Supernode, new Start()));
        await _host.RunAsync(() => 0);
    }

    public Task DisposeAsync() => _actors.Terminate();

    [Fact]
    public async Task An_order_leaves_only_when_the_events_before_it_are_durable()
    {
        Assert.Empty(_sent);

        _durable.SetResult();

        Assert.True(await Waiting.UntilAsync(() => !_sent.IsEmpty, Patience, default));
        Assert.IsType<InitActive>(Assert.Single(_sent));
    }

    [Fact]
    public async Task A_supernode_whose_journal_was_taken_over_says_nothing_more()
    {
        var failed = new TaskCompletionSource<Exception>();
        _host.Failed += failure => failed.TrySetResult(failure);

        _durable.SetException(new FencedException("run", new IOException()));
        Assert.IsType<FencedException>(await failed.Task.WaitAsync(Patience));
        _host.Tell(new Delivery(NodeId.Client, NodeId.Supernode, new Retry()));
        await _host.RunAsync(() => 0);

        Assert.Empty(_sent);
    }
}
