using System.Net;
using System.Text.Json;
using System.Threading.Channels;
using ActorStorage.Cluster.Hosting;
using ActorStorage.Cluster.Wire;
using ActorStorage.Emulation.Input;
using Akka.Actor;

namespace ActorStorage.Cluster.Workers;

/// <summary>What a worker needs to join. It comes by standard input, where other users cannot see the secret.</summary>
internal sealed record JoinTicket(string Address, string Secret, int Worker);

/// <summary>
/// From the pool, a job for a worker. From a worker, the answer to its last job, which also asks for the next.
/// </summary>
/// <param name="Job">Null from a worker that has had none yet.</param>
internal sealed record WorkerMessage(string Secret, int Worker, int? Job, string Text);

/// <summary>
/// One process's membership of a pool's Akka cluster, on loopback. Messages may be lost, so they are repeated.
/// </summary>
internal sealed class PoolLink : IAsyncDisposable
{
    private const string ActorName = "pool";
    private const int LargestMessageBytes = 32 << 20;
    private const int MostWaiting = 1024;

    // Akka's log is off, since the pool itself reports a lost worker.
    private static readonly string Tuning = $"""
        akka.loglevel = OFF
        akka.stdout-loglevel = OFF
        akka.remote.dot-netty.tcp.maximum-frame-size = {2 * LargestMessageBytes}b
        """;

    private static readonly JsonSerializerOptions Strict = new()
    {
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    private readonly Channel<Arrival> _arrivals = Channel.CreateBounded<Arrival>(
        new BoundedChannelOptions(MostWaiting) { FullMode = BoundedChannelFullMode.DropWrite }
    );

    private readonly ExtendedActorSystem _actors;
    private readonly IActorRef _inbox;

    public PoolLink(string poolId)
    {
        _actors = (ExtendedActorSystem)AkkaSetup.Start(poolId, IPAddress.Loopback, tls: null, isHome: false, Tuning);
        Membership = Akka.Cluster.Cluster.Get(_actors);
        _inbox = _actors.ActorOf(Props.Create(() => new Inbox(_arrivals.Writer)), ActorName);
        _actors.Scheduler.ScheduleTellRepeatedly(Ticks.Tick, Ticks.Tick, _inbox, Ticks.Tick, ActorRefs.NoSender);
    }

    public Akka.Cluster.Cluster Membership { get; }

    /// <summary>Null if the text is not such a document.</summary>
    public static T? Read<T>(ReadOnlySpan<byte> json)
        where T : class
    {
        try
        {
            return JsonSerializer.Deserialize<T>(json, Strict);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    /// <summary>The next message. At each tick of the clock there is an arrival without one.</summary>
    public ValueTask<Arrival> NextAsync(CancellationToken cancellation) => _arrivals.Reader.ReadAsync(cancellation);

    /// <summary>Drops the ticks and repeats that have piled up during long work.</summary>
    public void SkipWaiting()
    {
        for (var waiting = _arrivals.Reader.Count; waiting > 0; waiting--)
            _arrivals.Reader.TryRead(out _);
    }

    public void Send(Address to, WorkerMessage message)
    {
        var bytes = JsonSerializer.SerializeToUtf8Bytes(message);
        if (bytes.Length > LargestMessageBytes)
            throw new JobFailedException(
                $"a worker's job or answer is past the limit of {Quantities.FormatSize(LargestMessageBytes)}"
            );
        _actors.Provider.ResolveActorRef($"{to}/user/{ActorName}").Tell(new Packet(bytes), _inbox);
    }

    public async ValueTask DisposeAsync() =>
        await Task.WhenAny(_actors.Terminate(), Task.Delay(TimeSpan.FromSeconds(5)));

    internal readonly record struct Arrival(WorkerMessage? Message, Address From);

    private sealed class Inbox(ChannelWriter<Arrival> arrivals) : UntypedActor
    {
        protected override void OnReceive(object message)
        {
            if (message is TimeSpan)
                arrivals.TryWrite(default);
            else if (message is Packet packet && Read<WorkerMessage>(packet.Bytes) is { } received)
                arrivals.TryWrite(new Arrival(received, Sender.Path.Address));
        }
    }
}
