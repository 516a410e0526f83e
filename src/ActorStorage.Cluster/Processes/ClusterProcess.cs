using ActorStorage.Cluster.Folders;
using ActorStorage.Cluster.Hosting;
using Akka.Cluster;
using Serilog;

namespace ActorStorage.Cluster.Processes;

/// <summary>
/// The life of one process: it joins, watches its membership, and joins anew whenever it is left out.
/// </summary>
internal abstract class ClusterProcess(StateFolder folder, string name)
{
    protected StateFolder Folder => folder;

    protected string Name => name;

    /// <summary>Runs one incarnation after another, until it is cancelled or the cluster is taken down.</summary>
    protected async Task LiveAsync(CancellationToken cancellation)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var watching = StopWhenToldAsync(stop);
        try
        {
            while (true)
            {
                var incarnation = await BeginAsync(stop.Token);
                try
                {
                    await WatchAsync(incarnation, stop.Token);
                }
                finally
                {
                    await EndAsync(incarnation);
                }
                // Skipped when the process is exiting: the others learn that sooner from its lock than from Akka's
                // shutdown.
                await incarnation.DisposeAsync();
            }
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            Log.Information("{Process} stops", name);
        }
        finally
        {
            await stop.CancelAsync();
            await watching;
        }
    }

    protected abstract Task<Incarnation> BeginAsync(CancellationToken cancellation);

    /// <summary>
    /// Watches the cluster, and calls <see cref="Incarnation.Rejoin"/> if the process has been left out.
    /// </summary>
    protected abstract void OnTick(Incarnation incarnation, bool isMember);

    protected virtual Task EndAsync(Incarnation incarnation) => incarnation.HaltAsync();

    private async Task WatchAsync(Incarnation incarnation, CancellationToken cancellation)
    {
        var membership = incarnation.Membership;
        for (var wasMember = false; !incarnation.Ended.IsCompleted; await Task.Delay(Ticks.Tick, cancellation))
        {
            var isMember = membership.State.Members.Any(member =>
                member.UniqueAddress == membership.SelfUniqueAddress && member.Status != MemberStatus.Down
            );
            if (membership.IsTerminated || (wasMember && !isMember))
                incarnation.Rejoin("this process was downed");
            else
                OnTick(incarnation, isMember);
            wasMember |= isMember;
        }
        await incarnation.Ended;
    }

    private async Task StopWhenToldAsync(CancellationTokenSource stop)
    {
        while (folder.ShouldRun && !stop.IsCancellationRequested)
            await Task.Delay(Ticks.Tick);
        await stop.CancelAsync();
    }
}
