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
internal sealed record GuestCard(int Version, string Name, string? Cluster)
{
    public const string FileName = "guest.json";

    /// <summary>2 says that the disks have been upgraded to their version 2. The fields are the same.</summary>
    public const int FormatVersion = 2;

    public static GuestCard Open(StateFolder folder)
    {
        var path = folder.PathOf(FileName);
        var card = StateFolder.ReadJson<GuestCard>(path);
        if (card is null)
            StateFolder.WriteJson(
                path, card = new(FormatVersion, "g" + RandomNumberGenerator.GetHexString(8, lowercase: true), null), true);
        return card is { Version: >= 1 and <= FormatVersion, Name: not null }
            ? card
            : throw new JobFailedException($"{path} is damaged, or from a newer version of ActorStorage");
    }
}

/// <param name="Joined">Told each time the front has taken the process in.</param>
internal sealed record GuestOptions(
    Uri Join, string? Token, IPAddress Listen, TlsIdentity? Tls, int Nodes, Action<Welcome> Joined);

/// <summary>
/// A process of the <c>node</c> command, perhaps on another host. It never hosts the front and downs nobody: cut off,
/// it keeps its disks and asks to be let in again.
/// </summary>
internal sealed class GuestProcess(StateFolder folder, GuestCard card, GuestOptions options) : ClusterProcess(folder, card.Name)
{
    private static readonly int TicksToJoin = Rhythm.TicksIn(TimeSpan.FromSeconds(20));

    private GuestCard _card = card;
    private Welcome? _welcome;
    private JournalMark[] _marks = [];
    private long _beacons;
    private int _silentTicks;

    public static async Task RunAsync(StateFolder folder, GuestOptions options, CancellationToken cancellation)
    {
        if (File.Exists(folder.PlanPath))
            throw new BadInputException($"{folder.Root} belongs to a cluster that up started: give node a --state of its own");
        folder.Create();
        if (folder.Processes.Live() is [var other, ..])
            throw new JobFailedException($"process {other.Pid} already runs the nodes of {folder.Root}");
        var card = GuestCard.Open(folder);
        folder.Processes.Sweep(card.Name);
        var locks = await folder.Processes.EnrolAsync(card.Name, TimeSpan.FromSeconds(2), cancellation);
        try
        {
            folder.IsMeantToRun = true;
            await new GuestProcess(folder, card, options).LiveAsync(cancellation);
        }
        finally
        {
            Array.ForEach(locks, held => held.Dispose());
        }
    }

    protected override async Task<Incarnation> BeginAsync(CancellationToken cancellation)
    {
        var welcome = _welcome = await AskToJoinAsync(cancellation);
        if (_card.Version < GuestCard.FormatVersion)
            UpgradeDisks(welcome);
        if (_card with { Version = GuestCard.FormatVersion, Cluster = welcome.Cluster } is var joined && joined != _card)
            StateFolder.WriteJson(Folder.PathOf(GuestCard.FileName), _card = joined, durable: true);
        var charter = new Charter(
            welcome.Cluster, Scenario.Parse(welcome.Scenario, "the cluster's scenario"), welcome.Speed, Name, Folder)
        {
            MarksCheckedAtJoin = _marks,
        };
        // A guest's log is its user's terminal, which Akka would fill with every attempt to reach a lost process.
        var incarnation = new Incarnation(
            charter, AkkaSetup.Start(welcome.Cluster, options.Listen, options.Tls, isHome: false, "akka.loglevel = OFF"));
        incarnation.Membership.Join(Address.Parse(welcome.Front));
        (_beacons, _silentTicks) = (0, 0);
        return incarnation;
    }

    protected override void Look(Incarnation incarnation, bool isMember)
    {
        if (_welcome is { } welcome && incarnation.Bulletin != Bulletin.None)
        {
            _welcome = null;
            options.Joined(welcome);
        }
        (_silentTicks, _beacons) = (incarnation.BeaconsHeard == _beacons ? _silentTicks + 1 : 0, incarnation.BeaconsHeard);
        if (_silentTicks > (2 * Rhythm.DetectionTicks(incarnation.Charter.Scenario)) + (_beacons == 0 ? TicksToJoin : 0))
            incarnation.Rejoin("the front is silent");
    }

    // A guest has no catalog to hold the pieces against, so guest.json alone says whose they are.
    private void UpgradeDisks(Welcome welcome)
    {
        var nodes = welcome.Nodes.Select(name => new NodeId(int.Parse(name[1..], CultureInfo.InvariantCulture)));
        foreach (var node in nodes.Where(node => Directory.Exists(Folder.DiskOf(node))))
            new DiskUpgrade(Folder.DiskOf(node), new DiskOwner(welcome.Cluster, node)).Run(isExplained: _ => true);
    }

    // One that has never joined has more likely been given a wrong address than been cut off.
    private async Task<Welcome> AskToJoinAsync(CancellationToken cancellation)
    {
        for (var warned = false; ; warned = true)
        {
            try
            {
                _marks = [.. JournalCheck.MarksIn(Folder, _card.Cluster ?? "").Select(one => one.Mark).Distinct()];
                var request = new JoinRequest(Name, options.Nodes, _card.Cluster, options.Listen.ToString(), _marks);
                return await ControlClient.JoinAsync(options.Join, options.Token, options.Tls, request, cancellation);
            }
            catch (FrontUnreachableException unreachable) when (_card.Cluster is not null)
            {
                if (!warned)
                    Log.Warning("{Cause}; trying again every second", unreachable.Message);
                await Task.Delay(TimeSpan.FromSeconds(1), cancellation);
            }
        }
    }
}
