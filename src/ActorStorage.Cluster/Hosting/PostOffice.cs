using ActorStorage.Cluster.Wire;
using Akka.Actor;
using Serilog;

namespace ActorStorage.Cluster.Hosting;

internal sealed record Outgoing<T>(string Address, T Content);

/// <summary>The one actor of a process that talks to other processes. It keeps a lane to and from each.</summary>
internal sealed class PostOffice(string ownAddress, Action<string, object> received, Action<Exception> failed)
    : ActorBase, IWithTimers
{
    public const string Name = "post";
    private const int IdleTicksBeforeForgetting = 4 * OutgoingLane.TicksBeforeGivingUp;
    private static readonly object Tick = new();

    private readonly Dictionary<string, Peer> _peers = [];

    public ITimerScheduler Timers { get; set; } = null!;

    protected override void PreStart() => Timers.StartPeriodicTimer(Tick, Tick, Rhythm.Tick);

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
            case Outgoing<Letter> letter: PeerAt(letter.Address).Outgoing.Post(letter.Content); break;
            case Outgoing<Frame> frame: PeerAt(frame.Address).Send(frame.Content); break;
            case Packet packet:
                var sender = Sender.Path.Address;
                Open(sender.HasGlobalScope ? sender.ToString() : ownAddress, FrameCodec.Read(packet.Bytes));
                break;
            case var _ when message == Tick:
                foreach (var (address, peer) in _peers)
                {
                    peer.Outgoing.Tick();
                    if (++peer.IdleTicks > IdleTicksBeforeForgetting)
                        _peers.Remove(address);
                }
                break;
        }
    }

    private void Open(string from, Frame frame)
    {
        var peer = PeerAt(from);
        if (frame is Ack ack)
        {
            peer.Outgoing.Receive(ack);
        }
        else if (frame is Chunk chunk)
        {
            if (chunk.WantsAck)
                peer.Send(new Ack(chunk.Sequence));
            if (peer.Incoming.Receive(chunk) is { } letter)
                received(from, letter);
        }
        else
        {
            received(from, frame);
        }
    }

    private Peer PeerAt(string address)
    {
        if (!_peers.TryGetValue(address, out var peer))
        {
            var provider = ((ExtendedActorSystem)Context.System).Provider;
            peer = _peers[address] = new Peer(
                address == ownAddress ? Self : provider.ResolveActorRef($"{address}/user/{Name}"), Self);
        }
        peer.IdleTicks = 0;
        return peer;
    }

    private sealed class Peer(IActorRef office, IActorRef self)
    {
        public OutgoingLane Outgoing => field ??= new OutgoingLane(Send);

        public IncomingLane Incoming { get; } = new();

        public int IdleTicks { get; set; }

        public void Send(Frame frame) => office.Tell(new Packet(FrameCodec.Write(frame)), self);
    }
}
