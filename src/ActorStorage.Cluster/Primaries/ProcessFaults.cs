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
    public bool IsTerminating { get; private set; }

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
                await tracker.PropagateViewAsync(stopping);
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
                await requests.InjectAsync(ProcessesOf(empty), empty, []);
                break;
            case DiskFault:
                throw new BadInputException(
                    "here the disks are folders: take the cluster down, "
                        + $"and move or copy them in {primary.Folder.NodesFolder}"
                );
            case NodeFault onDisks:
                await requests.InjectAsync(
                    ProcessesOf(onDisks),
                    onDisks,
                    await primary.InspectAsync(one => DiskFaults.BlobsOf(onDisks, one.State)) ?? []
                );
                break;
        }
    }

    private List<ProcessAssignment> ProcessesOf(TargetedFault fault) =>
        [
            .. tracker.ClusterView.Processes.Where(process =>
                process.Nodes.Any(fault.Nodes.Contains)
                || (process.Name == ownName && fault.Nodes.Contains(NodeId.Supernode))
            ),
        ];

    private Task PublishAsync(Func<ClusterView, ClusterView> change)
    {
        tracker.Publish(change);
        return tracker.PropagateViewAsync(stopping);
    }

    private async Task EndAsync(NodeFault fault)
    {
        var processes = ProcessesOf(fault);
        var guests = processes.FindAll(process => tracker.IsGuest(process.Name));
        var names = processes.Select(process => process.Name).ToList();
        // A pause ends with its process.
        var ending = processes
            .SelectMany(process => process.Nodes)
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
        tracker.RefreshPids();
        if (fault.Action == NodeAction.Restart)
            await Task.WhenAll(names.Select(StartAsync));
        if (names.Contains(ownName))
            _ = KillSelfAsync();
    }

    private async Task StartAsync(string name)
    {
        using var started = Launcher.Start(primary.Folder, name);
        // The replacement of this very process cannot join until this one ends, so it need only be alive.
        bool IsBack() =>
            Table.IsAlive(new LiveProcess(name, started.Id)) && (name == ownName || tracker.IsUpToDate(name));
        await Waiting.UntilAsync(() => started.HasExited || IsBack(), Ticks.StartUp, stopping);
        if (IsBack())
            return;
        if (started.HasExited)
            throw Launcher.Ended(primary.Folder, name);
        throw new JobFailedException($"{name} has not come back in time");
    }

    // Waits a moment first, so that the command's answer can be sent.
    private async Task KillSelfAsync()
    {
        IsTerminating = true;
        await Task.Delay(2 * Ticks.Tick, CancellationToken.None);
        Process.GetCurrentProcess().Kill();
    }
}
