using ActorStorage.Cluster.Folders;
using ActorStorage.Cluster.Hosting;
using ActorStorage.Emulation.Input;
using ActorStorage.Journal;
using ActorStorage.Protocol;
using Akka.Actor;
using Serilog;

namespace ActorStorage.Cluster.Primaries;

/// <summary>Runs the primary for as long as the cluster singleton lives in this process.</summary>
/// <param name="updateInfo">Changes what this process tells the others through the state folder.</param>
internal sealed class PrimaryHost(Incarnation incarnation, Action<Func<ProcessInfo, ProcessInfo>> updateInfo)
{
    private readonly TaskCompletionSource _stop = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile Task _running = Task.CompletedTask;
    private volatile bool _isEnding;

    public Props Singleton => Props.Create<SingletonActor>(this);

    private StateFolder Folder => incarnation.ProcessConfig.Folder;

    /// <summary>Returns once the journal is closed and the lock is free.</summary>
    public Task StopAsync()
    {
        _isEnding = true;
        _stop.TrySetResult();
        return _running;
    }

    private async Task RunAsync()
    {
        using var stop = new CancellationTokenSource();
        var serving = ServeAsync(stop.Token);
        await Task.WhenAny(serving, _stop.Task);
        await stop.CancelAsync();
        try
        {
            await serving;
        }
        catch (OperationCanceledException) when (_stop.Task.IsCompleted)
        {
            if (!_isEnding)
                incarnation.Rejoin("the primary has moved");
        }
        catch (FencedException fenced)
        {
            incarnation.Rejoin(fenced.Message);
        }
        catch (Exception failure)
        {
            incarnation.Fail(failure);
        }
    }

    private async Task ServeAsync(CancellationToken cancellation)
    {
        // Whatever Akka believes, only the holder of this lock acts as the primary.
        using var primaryLock = await FileLock.TakeAsync(Folder.PathOf("front.lock"), TimeSpan.MaxValue, cancellation);
        var clock = incarnation.MessageRouter.Clock;
        var lastAlive = Folder.ReadClock();
        clock.CatchUp(lastAlive + new Duration(1));
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var keepingTime = KeepTimeAsync(clock, ending.Token);
        updateInfo(info => info with { IsPrimary = true });
        try
        {
            var plan = ClusterPlan.Read(Folder) ?? throw new JobFailedException($"{Folder.PlanPath} is gone");
            await using var primary = await Primary.OpenAsync(incarnation, plan, cancellation);
            var running = primary.RunAsync(lastAlive);
            await using var web = await WebHost.StartAsync(primary, cancellation);
            Log.Information(
                "{Process} has the primary, at {Endpoint}",
                incarnation.ProcessConfig.Process,
                primary.Endpoint
            );
            updateInfo(info => info with { Endpoint = primary.Endpoint });
            var firstToEnd = await Task.WhenAny(running, keepingTime);
            await firstToEnd;
        }
        finally
        {
            await ending.CancelAsync();
            await keepingTime.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            updateInfo(info => info with { IsPrimary = false, Endpoint = null });
        }
    }

    private async Task KeepTimeAsync(ClusterClock clock, CancellationToken cancellation)
    {
        while (true)
        {
            Folder.WriteClock(clock.Now);
            await Task.Delay(Ticks.Tick, cancellation);
        }
    }

    private sealed class SingletonActor(PrimaryHost host) : ActorBase
    {
        protected override void PreStart() => host._running = Task.Run(host.RunAsync);

        protected override void PostStop() => host._stop.TrySetResult();

        protected override bool Receive(object message) => false;
    }
}
