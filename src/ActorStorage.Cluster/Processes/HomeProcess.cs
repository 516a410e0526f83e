using System.Net;
using System.Runtime.InteropServices;
using ActorStorage.Cluster.Folders;
using ActorStorage.Cluster.Hosting;
using ActorStorage.Cluster.Primaries;
using ActorStorage.Cluster.Security;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Protocol;
using Akka.Actor;
using Akka.Cluster;
using Akka.Cluster.Tools.Singleton;
using Serilog;

namespace ActorStorage.Cluster.Processes;

/// <summary>A process that <c>up</c> started. It shares the state folder, so it may host the primary.</summary>
internal sealed class HomeProcess(StateFolder folder, string name) : ClusterProcess(folder, name)
{
    private static readonly int TicksBetweenJoins = Ticks.TicksIn(TimeSpan.FromSeconds(2));

    private readonly Lock _gate = new();
    private ProcessInfo _info = new(name, Environment.ProcessId, "");
    private DowningPolicy _policy = new(0);
    private PrimaryHost? _primaryHost;
    private int _ticksAsNonMember;

    public async Task RunAsync(CancellationToken cancellation)
    {
        // Only the end of the process frees its locks, so that nobody takes it for gone while it can still write.
        _ = GCHandle.Alloc(await Folder.Processes.RegisterAsync(Name, TimeSpan.FromSeconds(30), cancellation));
        await LiveAsync(cancellation);
    }

    protected override Task<Incarnation> BeginAsync(CancellationToken cancellation)
    {
        var plan = ClusterPlan.Read(Folder) ?? throw new JobFailedException($"{Folder.Root} holds no cluster");
        var config = new ProcessConfig(
            plan.Id,
            Scenario.Parse(plan.Scenario, Folder.PlanPath),
            plan.Speed,
            Name,
            Folder
        );
        var actors = plan.Exposure is { } exposure
            ? AkkaSetup.Start(plan.Id, IPAddress.Parse(exposure.Address), TlsIdentity.Load(exposure.Tls), isHome: true)
            : AkkaSetup.Start(plan.Id, IPAddress.Loopback, null, isHome: true);
        var incarnation = new Incarnation(config, actors);
        Log.Information("{Process} listens at {Address}", Name, incarnation.Address);
        UpdateInfo(info => info with { Address = incarnation.Address });
        _policy = new DowningPolicy(Ticks.DetectionTicks(config.Scenario));
        _ticksAsNonMember = 0;
        _primaryHost = new PrimaryHost(incarnation, UpdateInfo);
        var settings = ClusterSingletonManagerSettings.Create(actors).WithRole(AkkaSetup.HomeRole);
        actors.ActorOf(ClusterSingletonManager.Props(_primaryHost.Singleton, PoisonPill.Instance, settings), "primary");
        return Task.FromResult(incarnation);
    }

    protected override void OnTick(Incarnation incarnation, bool isMember)
    {
        // Read the members before the infos. A process publishes its info before it joins, so every live member is then
        // among the infos.
        var state = incarnation.Membership.State;
        var infos = Folder.Processes.ReadInfos();
        var primary = infos.Find(info => info.IsPrimary);
        if (isMember)
            UpdateInfo(info => info with { IsMember = true });
        else if (_ticksAsNonMember++ % TicksBetweenJoins == 0)
            Join(incarnation);

        var peers = state
            .Members.Where(member =>
                member.Status != MemberStatus.Down && member.Address.ToString() != incarnation.Address
            )
            .Select(member => new MemberView(
                member.Address.ToString(),
                IsReachable: !state.Unreachable.Contains(member),
                IsGone: member.HasRole(AkkaSetup.HomeRole)
                    && !infos.Exists(info => info.Address == member.Address.ToString())
            ));
        var decision = _policy.Decide(
            new DowningInput(incarnation.Address, isMember, [.. peers], primary?.Address, Folder.ReadClock())
        );
        foreach (var address in decision.Down)
        {
            Log.Warning("downing {Address}", address);
            incarnation.Membership.Down(Address.Parse(address));
        }
        if (decision.FencePrimary)
        {
            Assertion.That(primary is not null, "only a live primary is fenced");
            Fence(new LiveProcess(primary.Name, primary.Pid));
        }
        if (decision.Rejoin is { } reason)
            incarnation.Rejoin(reason);
    }

    protected override async Task EndAsync(Incarnation incarnation)
    {
        await Assertion.NotNull(_primaryHost).StopAsync();
        await base.EndAsync(incarnation);
        if (Folder.ShouldRun)
            UpdateInfo(info => info with { Address = "", IsMember = false });
    }

    // Under a lock, so that of processes that start together exactly one founds the cluster.
    private void Join(Incarnation incarnation)
    {
        using var turn = FileLock.TryTake(Folder.PathOf("join.lock"));
        var members = turn is null ? null : Folder.Processes.ReadInfos().FindAll(info => info.IsMember);
        if (members is null)
        {
            _ticksAsNonMember = 0;
        }
        else if (members.Count == 0)
        {
            incarnation.Membership.Join(incarnation.Membership.SelfAddress);
            UpdateInfo(info => info with { IsMember = true });
        }
        else if (!_info.IsMember)
        {
            // Each attempt tries the next member, since any one of them may have stalled.
            var contact = members
                .OrderBy(info => !info.IsPrimary)
                .ElementAt(_ticksAsNonMember / TicksBetweenJoins % members.Count);
            incarnation.Membership.Join(Address.Parse(contact.Address));
        }
    }

    // The stalled process holds the endpoint's port, which nothing but its end frees. Its nodes return with their
    // disks.
    private void Fence(LiveProcess stalled)
    {
        using var turn = FileLock.TryTake(Folder.PathOf("fence.lock"));
        if (turn is null || !Folder.Processes.IsAlive(stalled))
            return;
        Log.Warning("{Process} has the primary and stands still: restarting it", stalled.Name);
        Folder.Processes.Kill(stalled);
        if (SpinWait.SpinUntil(() => !Folder.Processes.IsAlive(stalled), TimeSpan.FromSeconds(5)))
            Launcher.Start(Folder, stalled.Name).Dispose();
    }

    private void UpdateInfo(Func<ProcessInfo, ProcessInfo> change)
    {
        lock (_gate)
        {
            var changed = change(_info);
            if (changed == _info || !Directory.Exists(Folder.Processes.Folder))
                return;
            _info = changed;
            Folder.Reserve.WriteEssential(() => Folder.Processes.Publish(changed));
        }
    }
}
