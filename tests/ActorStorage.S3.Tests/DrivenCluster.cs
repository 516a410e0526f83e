using System.Collections.Concurrent;
using ActorStorage.Emulation.Clients;
using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Messages;

namespace ActorStorage.S3.Tests;

/// <summary>
/// A virtual cluster that one thread drives, so that a web server can use it. Its clock moves only when a test says so,
/// or while <see cref="FastForward"/> is set.
/// </summary>
internal sealed class DrivenCluster : IDisposable
{
    private readonly BlockingCollection<Action> _work = [];
    private readonly Thread _driver;
    private readonly VirtualCluster _cluster;
    private volatile bool _stopped;

    public DrivenCluster(string hocon)
    {
        var scenario = Scenario.Parse(
            "failures { model = none, repair-time = never }, cluster.piece-size = 64KiB\n" + hocon
        );
        _cluster = new VirtualCluster(scenario, new SimulationOptions(Engine.Direct));
        var client = new GatewayClient(
            message => _work.Add(() => _cluster.Simulation.Tell(NodeId.Gateway, message)),
            virtualTime: false
        );
        _cluster.Simulation.Delivering += delivery =>
        {
            if (delivery.Message is Answer answer)
                client.Receive(answer);
        };
        _cluster.Simulation.Start();
        Files = new StorageClient(_cluster.Settings, client);
        _driver = new Thread(Drive) { IsBackground = true };
        _driver.Start();
    }

    public IFileStore Files { get; }

    /// <summary>Advances the clock whenever the cluster is idle, so that its time-outs pass at once.</summary>
    public bool FastForward { get; set; }

    public Task<T> OnDriverAsync<T>(Func<VirtualCluster, T> work)
    {
        var task = new Task<T>(() => work(_cluster), TaskCreationOptions.RunContinuationsAsynchronously);
        _work.Add(task.RunSynchronously);
        return task;
    }

    public async Task<CommandResult> ExecuteAsync(params string[] lines)
    {
        CommandResult result = null;
        foreach (var line in lines)
            result = await OnDriverAsync(cluster => cluster.Execute(line));
        return result;
    }

    public async Task<string[]> NamesAsync() =>
        [.. (await Files.ListAsync("", int.MaxValue, default)).Select(file => file.Name)];

    public void Dispose()
    {
        _stopped = true;
        _driver.Join();
        _cluster.Dispose();
    }

    private void Drive()
    {
        while (!_stopped)
        {
            var idle = !_work.TryTake(out var work, millisecondsTimeout: 2);
            work?.Invoke();
            _cluster.Simulation.RunUntil(_cluster.Now + new Duration(idle && FastForward ? 1000 : 0));
        }
    }
}
