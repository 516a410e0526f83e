using System.Globalization;
using System.Net;
using System.Security.Cryptography;
using ActorStorage.Cluster.Control;
using ActorStorage.Cluster.Disks;
using ActorStorage.Cluster.Folders;
using ActorStorage.Cluster.Hosting;
using ActorStorage.Cluster.Security;
using ActorStorage.Cluster.Wire;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Journal;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Storage;
using Akka.Actor;
using Serilog;

namespace ActorStorage.Cluster.Processes;

/// <summary>Who a guest is, as guest.json keeps it, so that it returns with the same nodes.</summary>
/// <param name="Cluster">Null until it has first joined.</param>
internal sealed record GuestIdentity(int Version, string Name, string? Cluster)
{
    public const string FileName = "guest.json";

    /// <summary>2 says that the disks have been upgraded to their version 2. The fields are the same.</summary>
    public const int FormatVersion = 2;

    public static GuestIdentity Open(StateFolder folder)
    {
        var path = folder.PathOf(FileName);
        var identity = StateFolder.ReadJson<GuestIdentity>(path);
        if (identity is null)
        {
            var name = "g" + RandomNumberGenerator.GetHexString(8, lowercase: true);
            identity = new GuestIdentity(FormatVersion, name, Cluster: null);
            StateFolder.WriteJson(path, identity, durable: true);
        }
        return identity is { Version: >= 1 and <= FormatVersion, Name: not null }
            ? identity
            : throw new JobFailedException($"{path} is damaged, or from a newer version of ActorStorage");
    }
}

/// <summary>What the user asked of the <c>node</c> command.</summary>
/// <param name="Joined">Told each time the primary has taken the process in.</param>
internal sealed record GuestOptions(
    Uri Join,
    string? Token,
    IPAddress Listen,
    TlsIdentity? Tls,
    int Nodes,
    Action<JoinResponse> Joined
);

/// <summary>
/// A process of the <c>node</c> command, perhaps on another host. It never hosts the primary and downs nobody: cut off,
/// it keeps its disks and asks to be let in again.
/// </summary>
internal sealed class GuestProcess(StateFolder folder, GuestIdentity identity, GuestOptions options)
    : ClusterProcess(folder, identity.Name)
{
    private static readonly int TicksToJoin = Ticks.TicksIn(TimeSpan.FromSeconds(20));

    private GuestIdentity _identity = identity;
    private JoinResponse? _admission;
    private JournalMark[] _marks = [];
    private long _heartbeats;
    private int _silentTicks;

    public static async Task RunAsync(StateFolder folder, GuestOptions options, CancellationToken cancellation)
    {
        if (File.Exists(folder.PlanPath))
            throw new BadInputException(
                $"{folder.Root} belongs to a cluster that up started: give node a --state of its own"
            );
        folder.Create();
        if (folder.Processes.Live() is [var other, ..])
            throw new JobFailedException($"process {other.Pid} already runs the nodes of {folder.Root}");
        var identity = GuestIdentity.Open(folder);
        folder.Processes.Sweep(identity.Name);
        var locks = await folder.Processes.RegisterAsync(identity.Name, TimeSpan.FromSeconds(2), cancellation);
        try
        {
            folder.ShouldRun = true;
            await new GuestProcess(folder, identity, options).LiveAsync(cancellation);
        }
        finally
        {
            Array.ForEach(locks, held => held.Dispose());
        }
    }

    protected override async Task<Incarnation> BeginAsync(CancellationToken cancellation)
    {
        var admission = await AskToJoinAsync(cancellation);
        _admission = admission;
        if (_identity.Version < GuestIdentity.FormatVersion)
            UpgradeDisks(admission);
        var joined = _identity with { Version = GuestIdentity.FormatVersion, Cluster = admission.Cluster };
        if (joined != _identity)
        {
            _identity = joined;
            StateFolder.WriteJson(Folder.PathOf(GuestIdentity.FileName), joined, durable: true);
        }
        var config = new ProcessConfig(
            admission.Cluster,
            Scenario.Parse(admission.Scenario, "the cluster's scenario"),
            admission.Speed,
            Name,
            Folder
        )
        {
            MarksCheckedAtJoin = _marks,
        };
        // A guest's log is its user's terminal, which Akka would fill with every attempt to reach a lost process.
        var incarnation = new Incarnation(
            config,
            AkkaSetup.Start(admission.Cluster, options.Listen, options.Tls, isHome: false, "akka.loglevel = OFF")
        );
        incarnation.Membership.Join(Address.Parse(admission.Primary));
        _heartbeats = 0;
        _silentTicks = 0;
        return incarnation;
    }

    protected override void OnTick(Incarnation incarnation, bool isMember)
    {
        if (_admission is { } admission && incarnation.ClusterView != ClusterView.None)
        {
            _admission = null;
            options.Joined(admission);
        }
        _silentTicks = incarnation.HeartbeatsHeard == _heartbeats ? _silentTicks + 1 : 0;
        _heartbeats = incarnation.HeartbeatsHeard;
        var ticksForJoining = _heartbeats == 0 ? TicksToJoin : 0;
        if (_silentTicks > (2 * Ticks.DetectionTicks(incarnation.ProcessConfig.Scenario)) + ticksForJoining)
            incarnation.Rejoin("the primary is silent");
    }

    // A guest has no catalog to check the pieces against, so guest.json alone says whose they are.
    private void UpgradeDisks(JoinResponse admission)
    {
        var nodes = admission.Nodes.Select(name => new NodeId(int.Parse(name[1..], CultureInfo.InvariantCulture)));
        foreach (var node in nodes.Where(node => Directory.Exists(Folder.DiskOf(node))))
            new DiskUpgrade(Folder.DiskOf(node), new DiskOwner(admission.Cluster, node)).Run(isExplained: _ => true);
    }

    // Retries only for a guest that has joined before. One that never has was more likely given a wrong address.
    private async Task<JoinResponse> AskToJoinAsync(CancellationToken cancellation)
    {
        for (var warned = false; ; warned = true)
        {
            try
            {
                _marks = [.. JournalCheck.MarksIn(Folder, _identity.Cluster ?? "").Select(one => one.Mark).Distinct()];
                var request = new JoinRequest(
                    Name,
                    options.Nodes,
                    _identity.Cluster,
                    options.Listen.ToString(),
                    _marks
                );
                return await ControlClient.JoinAsync(options.Join, options.Token, options.Tls, request, cancellation);
            }
            catch (PrimaryUnreachableException unreachable) when (_identity.Cluster is not null)
            {
                if (!warned)
                    Log.Warning("{Cause}; trying again every second", unreachable.Message);
                await Task.Delay(TimeSpan.FromSeconds(1), cancellation);
            }
        }
    }
}
