using System.Diagnostics;
using ActorStorage.Cluster.Folders;
using ActorStorage.Cluster.Hosting;
using ActorStorage.Cluster.Processes;
using ActorStorage.Cluster.Wire;
using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Faults;
using ActorStorage.Emulation.Input;
using ActorStorage.Protocol;

namespace ActorStorage.Cluster.Primaries;

/// <summary>What each fault does to a cluster of processes.</summary>
internal sealed class ProcessFaults(
    Primary primary,
    ProcessTracker tracker,
    ProcessRequests requests,
    string ownName,
    CancellationToken stopping
)
{
    private const int MostNetworkFaults = 1000;

    /// <summary>This process is about to be killed, so a new command should wait for the next primary.</summary>
    public bool IsDoomed { get; private set; }

    private ProcessTable Table => primary.Folder.Processes;

    public async Task InjectAsync(Fault fault)
    {
        switch (fault)
        {
            case Heal:
                await PublishAsync(old => old with { NetworkFaults = [] });
                break;
            case NetworkFault when tracker.ClusterView.NetworkFaults.Length >= MostNetworkFaults:
                throw new BadInputException($"{MostNetworkFaults} faults lie on the network already: heal it first");
            case NetworkFault:
                await PublishAsync(old => old with { NetworkFaults = [.. old.NetworkFaults, fault.Line] });
                break;
            case AddSpares add:
                primary.Grow(plan => plan with { Nodes = plan.Nodes + add.Count });
                await tracker.SpreadAsync(stopping);
                break;
            case NodeFault { Action: NodeAction.Pause } pause:
                await PublishAsync(old => old with { Paused = [.. old.Paused.Union(pause.Nodes)] });
                break;
            case NodeFault { Action: NodeAction.Resume } resume:
                await PublishAsync(old => old with { Paused = [.. old.Paused.Except(resume.Nodes)] });
                break;
            case NodeFault { Action: NodeAction.Kill or NodeAction.Restart } end:
                await EndAsync(end);
                break;
            case DiskFault { Change: DiskChange.Empty } empty:
                await requests.InjectAsync(HostsOf(empty), empty, []);
                break;
            case DiskFault:
                throw new BadInputException(
                    $"here the disks are folders: take the cluster down, and move or copy them in {primary.Folder.NodesFolder}"
                );
            case NodeFault onDisks:
                await requests.InjectAsync(
                    HostsOf(onDisks),
                    onDisks,
                    await primary.InspectAsync(one => DiskFaults.BlobsOf(onDisks, one.State)) ?? []
                );
                break;
        }
    }

    private List<ProcessAssignment> HostsOf(TargetedFault fault) =>
        [
            .. tracker.ClusterView.Processes.Where(process =>
                process.Nodes.Any(fault.Nodes.Contains)
                || (process.Name == ownName && fault.Nodes.Contains(NodeId.Supernode))
            ),
        ];

    private Task PublishAsync(Func<ClusterView, ClusterView> change)
    {
        tracker.Publish(change);
        return tracker.SpreadAsync(stopping);
    }

    private async Task EndAsync(NodeFault fault)
    {
        var hosts = HostsOf(fault);
        var guests = hosts.FindAll(host => tracker.IsGuest(host.Name));
        var names = hosts.Select(host => host.Name).ToList();
        // A pause ends with its process.
        var ending = hosts
            .SelectMany(host => host.Nodes)
            .Concat(names.Contains(ownName) ? [NodeId.Supernode] : [])
            .ToList();
        if (tracker.ClusterView.Paused.Intersect(ending).Any())
            await PublishAsync(old => old with { Paused = [.. old.Paused.Except(ending)] });
        await requests.InjectAsync(guests, fault, []);

        names.RemoveAll(tracker.IsGuest);
        var victims = Table
            .Live()
            .FindAll(process => names.Contains(process.Name) && process.Pid != Environment.ProcessId);
        victims.ForEach(Table.Kill);
        await Waiting.UntilAsync(() => !victims.Exists(Table.IsAlive), Ticks.StartUp, stopping);
        tracker.NoteProcesses();
        if (fault.Action == NodeAction.Restart)
            await Task.WhenAll(names.Select(StartAsync));
        if (names.Contains(ownName))
            _ = DieAsync();
    }

    private async Task StartAsync(string name)
    {
        using var started = Launcher.Start(primary.Folder, name);
        // This process's own successor waits for it to end.
        bool IsBack() =>
            Table.IsAlive(new LiveProcess(name, started.Id)) && (name == ownName || tracker.IsUpToDate(name));
        await Waiting.UntilAsync(() => started.HasExited || IsBack(), Ticks.StartUp, stopping);
        if (!IsBack())
            throw started.HasExited
                ? Launcher.Ended(primary.Folder, name)
                : new JobFailedException($"{name} has not come back in time");
    }

    // After a moment, in which the command's answer leaves.
    private async Task DieAsync()
    {
        IsDoomed = true;
        await Task.Delay(2 * Ticks.Tick, CancellationToken.None);
        Process.GetCurrentProcess().Kill();
    }
}
