using System.Collections.Concurrent;
using ActorStorage.Cluster.Fronts;
using ActorStorage.Cluster.Hosting;
using ActorStorage.Emulation.Actors;
using ActorStorage.Emulation.Faults;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Journal;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.State;
using ActorStorage.Protocol.Supernodes;
using Akka.Actor;

namespace ActorStorage.Cluster.Tests.Fronts;

public sealed class SupernodeStationTests : IAsyncLifetime
{
    private static readonly NodeId Receiver = new(1);
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    private readonly ActorSystem _actors = ActorSystem.Create("station", SerilogBridge.Hocon);
    private readonly TaskCompletionSource _durable = new();
    private readonly ConcurrentQueue<Message> _sent = new();
    private readonly SupernodeStation _station;

    public SupernodeStationTests()
    {
        var settings = Scenario.Parse("").Protocol;
        var state = new ClusterState(settings);
        var exchange = new Exchange(_actors, new ClusterClock(1), new Links(SeededRandom.Stream(1, 1)), _ => { });
        exchange.Attach(Receiver, delivery => _sent.Enqueue(delivery.Message));
        _station = new SupernodeStation(state, exchange, _ => _durable.Task, CancellationToken.None);
        _station.Host(new Supernode(settings, _station, state));
    }

    public async Task InitializeAsync()
    {
        _station.Tell(new Delivery(NodeId.Client, NodeId.Supernode, new Start()));
        await _station.RunAsync(() => 0);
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
        _station.Failed += failure => failed.TrySetResult(failure);

        _durable.SetException(new FencedException("run", new IOException()));
        Assert.IsType<FencedException>(await failed.Task.WaitAsync(Patience));
        _station.Tell(new Delivery(NodeId.Client, NodeId.Supernode, new Retry()));
        await _station.RunAsync(() => 0);

        Assert.Empty(_sent);
    }
}
