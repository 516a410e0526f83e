using ActorStorage.Cluster.Wire;
using ActorStorage.Protocol.Messages;

namespace ActorStorage.Cluster.Tests.Wire;

public class ChannelTests
{
    private readonly Queue<Chunk> _onTheWay = new();
    private readonly IncomingChannel _receiver = new();
    private readonly OutgoingChannel _sender;
    private readonly List<StorePiece> _arrived = [];

    public ChannelTests() =>
        _sender = new OutgoingChannel(chunk => _onTheWay.Enqueue((Chunk)FrameCodec.Read(FrameCodec.Write(chunk))));

    [Fact]
    public void Large_envelopes_arrive_whole_and_in_order_with_only_a_window_on_the_way()
    {
        int[] lengths = [4 << 20, 0, Chunk.MostBytes, 1, 1 << 20];
        Array.ForEach(lengths, Post);

        while (_onTheWay.Count > 0)
        {
            Assert.InRange(_onTheWay.Count, 1, OutgoingChannel.Window);
            Deliver(_onTheWay.Dequeue());
        }

        Assert.Equal(lengths, _arrived.Select(store => store.Piece.Length));
        AssertEachIsExact();
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Lost_and_repeated_chunks_lose_envelopes_but_never_mix_them_or_block_the_channel(int seed)
    {
        var random = new Random(seed);
        for (var envelope = 0; envelope < 100; envelope++)
        {
            Post(random.Next(300_000));
            while (_onTheWay.TryDequeue(out var chunk))
            {
                var copies = random.Next(10) switch
                {
                    0 => 0,
                    1 => 2,
                    _ => 1,
                };
                for (var copy = 0; copy < copies; copy++)
                    Deliver(chunk);
            }
            GiveUpIfStalled();
        }

        Assert.InRange(_arrived.Count, 30, 110);
        AssertEachIsExact();
    }

    [Fact]
    public void A_channel_whose_window_was_lost_drops_what_waits_and_starts_afresh()
    {
        Post(4 << 20);
        Post(10);
        _onTheWay.Clear();
        _sender.Receive(new Ack(long.MaxValue));
        Assert.Empty(_onTheWay);

        GiveUpIfStalled();
        Post(20);
        Deliver(Assert.Single(_onTheWay));

        Assert.Equal(20, Assert.Single(_arrived).Piece.Length);
    }

    private void Post(int length) =>
        _sender.Post(
            SampleEnvelopes.ProtocolEnvelope(new StorePiece(length, 0, default, SampleBytes.Of(length, length)))
        );

    private void AssertEachIsExact() =>
        Assert.All(_arrived, store =>
            Assert.True(SampleBytes.Of((int)store.Request, (int)store.Request).SequenceEqual(store.Piece))
        );

    private void GiveUpIfStalled()
    {
        for (var tick = 0; tick < OutgoingChannel.TicksBeforeGivingUp; tick++)
            _sender.Tick();
    }

    private void Deliver(Chunk chunk)
    {
        if (_receiver.Receive(chunk) is ProtocolEnvelope { Delivery.Message: StorePiece store })
            _arrived.Add(store);
        if (chunk.WantsAck)
            _sender.Receive(new Ack(chunk.Sequence));
    }
}
