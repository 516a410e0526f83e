using ActorStorage.Cluster.Wire;
using Akka.Actor;
using Serilog;

namespace ActorStorage.Cluster.Hosting;

/// <summary>Asks the <see cref="TransportActor"/> to send a frame or an envelope to a process.</summary>
internal sealed record Outgoing<T>(string Address, T Content);

/// <summary>The one actor of a process that talks to other processes. It keeps a channel to and from each.</summary>
internal sealed class TransportActor(string ownAddress, Action<string, object> received, Action<Exception> failed)
    : ActorBase,
        IWithTimers
{
    public const string Name = "post";
    private const int IdleTicksBeforeForgetting = 4 * OutgoingChannel.TicksBeforeGivingUp;
    private static readonly object Tick = new();

    private readonly Dictionary<string, Connection> _connections = [];

    public ITimerScheduler Timers { get; set; } = null!;

    protected override void PreStart() => Timers.StartPeriodicTimer(Tick, Tick, Ticks.Tick);

    protected override bool Receive(object message)
    {
        try
        {
            Handle(message);
        }
        catch (WireException bad)
        {
            Log.Warning("dropped a message from {Sender}: {Cause}", Sender.Path.Address, bad.Message);
        }
        catch (Exception failure)
        {
            failed(failure);
        }
        return true;
    }

    private void Handle(object message)
    {
        switch (message)
        {
            case Outgoing<WireEnvelope> envelope:
                ConnectionTo(envelope.Address).Outgoing.Post(envelope.Content);
                break;
            case Outgoing<Frame> frame:
                ConnectionTo(frame.Address).Send(frame.Content);
                break;
            case Packet packet:
                var sender = Sender.Path.Address;
                HandleFrame(sender.HasGlobalScope ? sender.ToString() : ownAddress, FrameCodec.Read(packet.Bytes));
                break;
            case var _ when message == Tick:
                foreach (var (address, connection) in _connections)
                {
                    connection.Outgoing.Tick();
                    if (++connection.IdleTicks > IdleTicksBeforeForgetting)
                        _connections.Remove(address);
                }
                break;
        }
    }

    private void HandleFrame(string from, Frame frame)
    {
        var connection = ConnectionTo(from);
        if (frame is Ack ack)
        {
            connection.Outgoing.Receive(ack);
        }
        else if (frame is Chunk chunk)
        {
            if (chunk.WantsAck)
                connection.Send(new Ack(chunk.Sequence));
            if (connection.Incoming.Receive(chunk) is { } envelope)
                received(from, envelope);
        }
        else
        {
            received(from, frame);
        }
    }

    private Connection ConnectionTo(string address)
    {
        if (!_connections.TryGetValue(address, out var connection))
        {
            var provider = ((ExtendedActorSystem)Context.System).Provider;
            var remote = address == ownAddress ? Self : provider.ResolveActorRef($"{address}/user/{Name}");
            connection = new Connection(remote, Self);
            _connections[address] = connection;
        }
        connection.IdleTicks = 0;
        return connection;
    }

    private sealed class Connection(IActorRef remote, IActorRef self)
    {
        public OutgoingChannel Outgoing => field ??= new OutgoingChannel(Send);

        public IncomingChannel Incoming { get; } = new();

        public int IdleTicks { get; set; }

        public void Send(Frame frame) => remote.Tell(new Packet(FrameCodec.Write(frame)), self);
    }
}
