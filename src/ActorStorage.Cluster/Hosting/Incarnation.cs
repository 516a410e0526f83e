using System.Diagnostics;
using ActorStorage.Cluster.Folders;
using ActorStorage.Cluster.Wire;
using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Faults;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Journal;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.Storage;
using Akka.Actor;
using Serilog;

namespace ActorStorage.Cluster.Hosting;

/// <summary>What a process must know to take part.</summary>
internal sealed record Charter(string ClusterId, Scenario Scenario, double Speed, string Process, StateFolder Folder)
{
    /// <summary>Time-outs are about real messages, so they keep their real length at any speed.</summary>
    public ProtocolSettings Settings { get; } = Scenario.Protocol with
    {
        Timeout = Scenario.Protocol.Timeout * Speed,
        ClusterId = ClusterId,
        SerialOffset = Random.Shared.NextInt64(Serials.OffsetLimit),
    };

    /// <summary>For a guest, which cannot read the journal itself: the marks of its disks that the front has found there.</summary>
    public JournalMark[]? MarksCheckedAtJoin { get; init; }
}

/// <summary>The front, as the rest of its process sees it.</summary>
internal interface IFrontDesk
{
    void Receive(string from, Pulse pulse);

    void Receive(Receipt receipt);
}

/// <summary>
/// One membership of a process, with its actor system and its nodes. Akka never takes back a member that was downed,
/// so a process that is left out ends this and begins another from its disks.
/// </summary>
internal sealed class Incarnation : IAsyncDisposable
{
    private static readonly TimeSpan LongestShutdown = TimeSpan.FromSeconds(10);

    private readonly CancellationTokenSource _stopping = new();
    private readonly TaskCompletionSource _ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly HostedNodes _nodes;
    private readonly Lock _gate = new();
    private long _beacons;

    public Incarnation(Charter charter, ActorSystem actors)
    {
        (Charter, Actors, Membership, Stopping) = (charter, actors, Akka.Cluster.Cluster.Get(actors), _stopping.Token);
        Address = Membership.SelfAddress.ToString();
        var links = new Links(SeededRandom.Stream(charter.Settings.Seed, NodeId.Client.Number, Environment.ProcessId));
        Exchange = new Exchange(actors, new ClusterClock(charter.Speed), links, Fail);
        _nodes = new HostedNodes(charter, Exchange, Stopping);
        Exchange.Office = actors.ActorOf(
            Props.Create<PostOffice>(Address, new Action<string, object>(Receive), new Action<Exception>(Fail)), PostOffice.Name);
    }

    public Charter Charter { get; }

    public ActorSystem Actors { get; }

    public Akka.Cluster.Cluster Membership { get; }

    public string Address { get; }

    public Exchange Exchange { get; }

    public CancellationToken Stopping { get; }

    /// <summary>Completes when the process should join anew, and fails when it should end.</summary>
    public Task Ended => _ended.Task;

    public Bulletin Bulletin { get; private set; } = Bulletin.None;

    public long BeaconsHeard => Interlocked.Read(ref _beacons);

    public IFrontDesk? Front { get; set; }

    /// <summary>How far the journal is known to have come.</summary>
    public JournalMark Mark
    {
        get => _nodes.Mark;
        set => _nodes.Mark = value;
    }

    public void Rejoin(string reason)
    {
        if (!Stopping.IsCancellationRequested && _ended.TrySetResult())
            Log.Warning("joining anew: {Reason}", reason);
    }

    public void Fail(Exception failure) => _ended.TrySetException(failure);

    public void Apply(Bulletin bulletin)
    {
        lock (_gate)
        {
            if (bulletin.Version <= Bulletin.Version)
                return;
            Exchange.Update(
                bulletin.Processes, bulletin.NetworkFaults.Select(line => Parse(line, bulletin)).OfType<NetworkFault>());
            _nodes.Run(Array.Find(bulletin.Processes, process => process.Name == Charter.Process)?.Nodes ?? [], bulletin.Paused);
            Bulletin = bulletin;
        }
    }

    /// <summary>No machine is given another message, and the disks are closed.</summary>
    public async Task HaltAsync()
    {
        if (Stopping.IsCancellationRequested)
            return;
        await _stopping.CancelAsync();
        // An actor system that was downed has stopped the nodes' actors with it.
        await Task.WhenAny(_nodes.CloseAsync(), Actors.WhenTerminated, Task.Delay(LongestShutdown));
        if (Actors.WhenTerminated.IsCompleted)
            _nodes.CloseWithoutActors();
    }

    public async ValueTask DisposeAsync()
    {
        await HaltAsync();
        await Task.WhenAny(Actors.Terminate(), Task.Delay(LongestShutdown));
        _stopping.Dispose();
    }

    private Command Parse(string line, Bulletin bulletin) =>
        CommandParser.Parse(line, new Roster(bulletin.Processes.Sum(process => process.Nodes.Length), Charter.Settings.Racks));

    private void Receive(string from, object content)
    {
        switch (content)
        {
            case Parcel parcel: Exchange.DeliverHere(parcel.Delivery); break;
            case Pulse pulse: Front?.Receive(from, pulse); break;
            case Receipt receipt: Front?.Receive(receipt); break;
            case Instruction instruction: _ = FollowAsync(from, instruction); break;
            case Beacon beacon when beacon.BulletinVersion >= Bulletin.Version:
                Interlocked.Increment(ref _beacons);
                Exchange.Clock.CatchUp(beacon.Now);
                Exchange.FrontAddress = from;
                Mark = beacon.Mark.Sequence > Mark.Sequence ? beacon.Mark : Mark;
                SendPulse(from);
                break;
            case Bulletin bulletin when from == Exchange.FrontAddress:
                Apply(bulletin);
                SendPulse(from);
                break;
        }
    }

    private void SendPulse(string front) => Exchange.Post(front, new Pulse(Charter.Process, Bulletin.Version, _nodes.OutOfService));

    private async Task FollowAsync(string front, Instruction instruction)
    {
        var receipt = new Receipt(instruction.Number, "", []);
        try
        {
            if (instruction is InjectFault inject)
                await InjectAsync((TargetedFault)Parse(inject.Command, Bulletin), inject.Blobs);
            else
                receipt = receipt with { Vitals = await _nodes.VitalsAsync() };
        }
        catch (Exception failure)
        {
            receipt = receipt with { Failure = failure.Message };
        }
        Exchange.Post(front, receipt);
    }

    // The front can signal only the processes of its own host, so a guest does these two to itself.
    private async Task InjectAsync(TargetedFault fault, long[] blobs)
    {
        if (fault is NodeFault { Action: NodeAction.Kill })
            _ = AfterTheReceiptAsync(() => Process.GetCurrentProcess().Kill());
        else if (fault is NodeFault { Action: NodeAction.Restart })
            _ = AfterTheReceiptAsync(() => Rejoin("it was told to restart"));
        else
            await _nodes.InjectAsync(fault, blobs);

        static async Task AfterTheReceiptAsync(Action end)
        {
            await Task.Delay(Rhythm.Tick);
            end();
        }
    }
}
