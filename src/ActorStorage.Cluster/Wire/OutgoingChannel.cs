using System.Buffers;
using ActorStorage.Protocol;

namespace ActorStorage.Cluster.Wire;

/// <summary>
/// Sends envelopes to one process in order, as chunks, with only a window of them unacknowledged: an unthrottled burst
/// would starve the cluster's heartbeats. Nothing is sent twice, since the protocol repeats what it misses.
/// </summary>
/// <param name="send">Must be done with the chunk's bytes when it returns.</param>
internal sealed class OutgoingChannel(Action<Chunk> send)
{
    public const int Window = 16;
    public const int MostWaiting = 20_000;
    public const int TicksBeforeGivingUp = 40;
    private const int ChunksForEachAck = Window / 2;

    // Envelopes wait as objects, so a piece that its sender keeps anyway costs no more memory here.
    private readonly Queue<WireEnvelope> _waiting = new();
    private ArrayBufferWriter<byte> _current = new();
    private int _offset;
    private long _sent;
    private long _acknowledged;
    private int _stalledTicks;

    private bool IsFull => _sent - _acknowledged >= Window;

    /// <summary>Queues an envelope, or drops it if too many are waiting.</summary>
    public void Post(WireEnvelope envelope)
    {
        if (_waiting.Count < MostWaiting)
            _waiting.Enqueue(envelope);
        Pump();
    }

    public void Receive(Ack ack)
    {
        if (ack.Sequence <= _acknowledged || ack.Sequence > _sent)
            return;
        _acknowledged = ack.Sequence;
        _stalledTicks = 0;
        Pump();
    }

    /// <summary>
    /// Drops all that waits once the window has stayed full for too long: its chunks were lost with their connection,
    /// and the envelopes behind them are stale.
    /// </summary>
    public void Tick()
    {
        if (!IsFull || ++_stalledTicks < TicksBeforeGivingUp)
            return;
        _waiting.Clear();
        _current = new();
        _offset = 0;
        _acknowledged = _sent;
        _stalledTicks = 0;
    }

    private void Pump()
    {
        while (!IsFull && (_offset < _current.WrittenCount || TakeNext()))
        {
            var bytes = _current.WrittenMemory.Slice(
                _offset,
                Math.Min(Chunk.MostBytes, _current.WrittenCount - _offset)
            );
            var isFirst = _offset == 0;
            _offset += bytes.Length;
            var isLast = _offset == _current.WrittenCount;
            _sent++;
            Assertion.That(_sent - _acknowledged <= Window, "at most a window of chunks is unacknowledged");
            send(new Chunk(_sent, isFirst, isLast, WantsAck: _sent % ChunksForEachAck == 0, bytes));
        }
    }

    private bool TakeNext()
    {
        if (!_waiting.TryDequeue(out var envelope))
            return false;
        _current = IncomingChannel.Emptied(_current);
        _offset = 0;
        EnvelopeCodec.Write(_current, envelope);
        return true;
    }
}
