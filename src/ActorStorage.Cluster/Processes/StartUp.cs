using System.Diagnostics;
using System.Net;
using System.Security.Cryptography;
using System.Text;
using ActorStorage.Cluster.Control;
using ActorStorage.Cluster.Disks;
using ActorStorage.Cluster.Folders;
using ActorStorage.Cluster.Hosting;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Output;
using ActorStorage.Journal.Databases;
using ActorStorage.Protocol;

namespace ActorStorage.Cluster.Processes;

/// <summary>
/// The work of <c>up</c>: starts the processes that are not running, and waits until the cluster serves.
/// </summary>
internal static class StartUp
{
    public static async Task<ClusterSummary> RunAsync(
        StateFolder folder,
        UpOptions options,
        CancellationToken cancellation
    )
    {
        // Bad input is refused before any folder is made.
        options.PlanFrom(StoredPlan(folder), folder);
        folder.Create();
        using var turn = await TakeLaunchLockAsync(folder, cancellation);
        var stored = StoredPlan(folder);
        var running = folder.Processes.Live();
        var plan = options.PlanFrom(stored, folder);
        if (options.Journal is not null && stored is not null && options.Journal != folder.ReadJournalConnection())
            throw new BadInputException(
                $"--journal cannot change: the cluster in {folder.Root} has its catalog in another"
            );
        if (running.Count == 0)
            Prepare(folder, plan, options, isNew: stored is null);
        else if (plan.Version < ClusterPlan.FormatVersion)
            throw new JobFailedException(
                $"the cluster in {folder.Root} is up under an earlier release: take it down first"
            );
        else if (plan != stored)
            throw new BadInputException($"the cluster in {folder.Root} is up with other settings: take it down first");

        folder.ShouldRun = true;
        var started = new Dictionary<string, Process>();
        try
        {
            return await AwaitReadyAsync(folder, plan, started, cancellation);
        }
        catch when (running.Count == 0)
        {
            await Launcher.StopAllAsync(folder);
            throw;
        }
        finally
        {
            foreach (var process in started.Values)
                process.Dispose();
        }
    }

    /// <summary>Keeps two commands from starting or ending the same processes at once.</summary>
    public static Task<FileStream> TakeLaunchLockAsync(StateFolder folder, CancellationToken cancellation) =>
        FileLock.TakeAsync(folder.PathOf("launch.lock"), Ticks.StartUp, cancellation);

    private static ClusterPlan? StoredPlan(StateFolder folder)
    {
        if (File.Exists(folder.PathOf(GuestIdentity.FileName)))
            throw new BadInputException($"{folder.Root} belongs to the node command: give up a --state of its own");
        var plan = ClusterPlan.Read(folder);
        if (plan is null && folder.HasDisks)
            throw new JobFailedException(
                $"{folder.PlanPath} is missing, and a new cluster could not use the disks beside it: "
                    + "restore it, or copy the files out with salvage"
            );
        return plan;
    }

    private static void Prepare(StateFolder folder, ClusterPlan plan, UpOptions options, bool isNew)
    {
        if (options.Port is { } wanted && !Ports.IsFree(IPAddress.Loopback, wanted))
            throw new JobFailedException($"port {wanted} is in use");
        if (!isNew)
            DiskCheck.Run(folder, plan, options.Warn);
        plan = plan with { Version = ClusterPlan.FormatVersion, Port = Ports.Choose(IPAddress.Loopback, plan.Port) };
        if (plan.Exposure is { Address: var address, JoinPort: var port } exposure)
            plan = plan with { Exposure = exposure with { JoinPort = Ports.Choose(IPAddress.Parse(address), port) } };
        JournalDatabase.At(folder.Root, options.Journal ?? folder.ReadJournalConnection()).PrepareForWriting();
        if (options.Journal is { } connection)
            AtomicFile.Write(
                folder.JournalConnectionPath,
                Encoding.UTF8.GetBytes(connection),
                durable: true,
                ownerOnly: true
            );
        if (!File.Exists(folder.TokenPath) || folder.ReadToken() is "")
        {
            var token = RandomNumberGenerator.GetHexString(64, lowercase: true);
            AtomicFile.Write(folder.TokenPath, Encoding.ASCII.GetBytes(token + "\n"), durable: true, ownerOnly: true);
        }
        plan.Write(folder);
    }

    private static async Task<ClusterSummary> AwaitReadyAsync(
        StateFolder folder,
        ClusterPlan plan,
        Dictionary<string, Process> started,
        CancellationToken cancellation
    )
    {
        using var client = new ControlClient(folder);
        ClusterSummary? summary = null;
        if (!await Waiting.UntilAsync(IsReadyAsync, Ticks.StartUp, cancellation))
            throw new JobFailedException(
                $"the cluster did not start in time: see {Path.GetDirectoryName(folder.LogOf("p1"))}"
            );
        return Assertion.NotNull(summary);

        async Task<bool> IsReadyAsync()
        {
            var live = folder.Processes.Live();
            // Missing processes are looked for at every poll, since one that has just been killed holds its lock for a
            // moment longer.
            var missing = plan.HomeProcesses().Except(live.Select(process => process.Name)).Except([.. started.Keys]);
            foreach (var name in missing)
                started[name] = Launcher.Start(folder, name);
            var allEnded = started.Values.All(process => process.HasExited) && live.Count == 0;
            // The tool fails with exit code 1 or 2. Any other code may come from a fault of the scenario that killed
            // the process, which is no failure to start.
            bool HasFailed(Process process) => process.HasExited && (process.ExitCode is 1 or 2 || allEnded);
            if (started.FirstOrDefault(one => HasFailed(one.Value)).Key is { } ended)
                throw Launcher.Ended(folder, ended);
            if (started.Values.Any(process => !process.HasExited && !live.Exists(one => one.Pid == process.Id)))
                return false;
            summary = await client.TrySummaryAsync(cancellation);
            return summary is { Ready: true };
        }
    }
}
