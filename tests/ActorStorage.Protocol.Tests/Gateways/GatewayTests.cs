using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Messages;
using ActorStorage.Testing;
using static ActorStorage.Tests.Names;

namespace ActorStorage.Protocol.Tests.Gateways;

public sealed class GatewayTests : IDisposable
{
    // Stripes of 300 bytes, so that these files have more of them than travel at once.
    private const string SmallPieces = QuietCluster + "cluster { piece-size = 100B, spares = 2 }\n";

    private static readonly byte[] Old = SampleBytes.Of(2000, seed: 1);
    private static readonly byte[] New = SampleBytes.Of(2500, seed: 2);

    private readonly TestCluster _cluster = new(SmallPieces);

    public GatewayTests() => _cluster.Store("a", Old);

    public void Dispose()
    {
        using (_cluster)
            _cluster.HealAndAssertInvariants();
    }

    [Fact]
    public void Files_of_every_length_around_a_stripe_come_back_with_two_nodes_gone()
    {
        int[] lengths = [0, 1, 2, 3, 4, 299, 300, 301, 1199, 1200, 1201];
        foreach (var length in lengths)
            _cluster.Store($"{length}", SampleBytes.Of(length));

        _cluster.Run("crash n1 n3");

        Assert.All(lengths, length => Assert.Equal(SampleBytes.Of(length), _cluster.Read($"{length}")));
        Assert.Equal(Duration.Zero, _cluster.Now);
    }

    [Fact]
    public void A_store_is_acknowledged_only_when_every_dispersal_is_in_place()
    {
        var pieces = _cluster.Hold(delivery => delivery.Message is StorePiece && delivery.To == N(5));
        var store = _cluster.BeginStore("a", New);

        _cluster.Advance(Seconds(4));
        Assert.False(store.IsAnswered);
        Assert.Equal(Old, _cluster.Read("a"));

        pieces.Release();
        store.Finish();
        _cluster.Run("crash n1 n2");
        Assert.Equal(New, _cluster.Read("a"));
    }

    [Fact]
    public void A_store_goes_on_without_a_silent_node_which_gets_its_dispersal_afterwards()
    {
        using (_cluster.Drop(delivery => delivery.Message is StorePiece && delivery.To == N(5)))
            _cluster.Store("b", New);

        Assert.Equal(N(5), _cluster.ExpectEvent<PiecesMended>(within: Duration.Zero).Node);
        Assert.Equal(NodeIds(1, 2, 3, 4, 5), _cluster.HoldersOf("b"));
    }

    [Fact]
    public void A_store_that_reaches_too_few_nodes_fails_and_leaves_the_old_file_and_no_pieces()
    {
        var bytesBefore = BytesOnDisks();

        using (_cluster.Drop(delivery => delivery.Message is StorePiece && delivery.To.Number > 2))
            Assert.Throws<IOException>(() => _cluster.Store("a", New));

        Assert.Equal(Old, _cluster.Read("a"));
        Assert.Equal(bytesBefore, BytesOnDisks());
    }

    [Fact]
    public void Pieces_that_were_acknowledged_by_nodes_that_have_since_crashed_do_not_count()
    {
        // With nothing else to lose, the crashes cause no collapse that would refuse the store anyway.
        using var cluster = new TestCluster(SmallPieces + "cluster { fill = 0, spares = 3 }");
        var commit = cluster.Hold(delivery => delivery.Message is Commit);
        var store = cluster.BeginStore("b", New);
        cluster.Advance(Duration.Zero);

        cluster.Run("crash n1-n3");
        cluster.Advance(Duration.Zero);
        commit.Release();

        Assert.Contains("too few nodes", Assert.Throws<IOException>(store.Finish).Message);
    }

    [Fact]
    public void A_store_that_the_supernode_recorded_survives_the_loss_of_its_answer_and_of_the_supernode()
    {
        var store = _cluster.BeginStore("b", New);
        using (_cluster.Drop(delivery => delivery.Message is Reply { File.Name: "b" }))
            _cluster.ExpectEvent<FileStored>(stored => stored.Name == "b");

        _cluster.Run("kill supernode");
        store.Finish();

        Assert.Equal(New, _cluster.Read("b"));
        Assert.Single(_cluster.Events, happened => happened.Event is FileStored { Name: "b" });
    }

    [Fact]
    public void A_read_turns_to_the_parities_when_nodes_are_silent()
    {
        using var silence = _cluster.Drop(delivery => delivery.From == N(1) || delivery.From == N(2));

        Assert.Equal(Old, _cluster.Read("a"));
        Assert.Equal(Seconds(5), _cluster.Now);
    }

    [Fact]
    public void A_read_under_way_gets_the_old_bytes_of_a_file_that_is_replaced_and_deleted()
    {
        var pieces = _cluster.Hold(delivery => delivery.Message is PieceRead);
        var read = _cluster.BeginRead("a");
        _cluster.Advance(Duration.Zero);

        _cluster.Store("a", New);
        _cluster.Delete("a");
        pieces.Release(pieces.Messages.Reverse());

        Assert.Equal(Old, read.Finish());
        Assert.Equal("no such file", Assert.Throws<IOException>(() => _cluster.Read("a")).Message);
        Assert.Equal(0, BytesOnDisks());
    }

    [Fact]
    public void A_late_copy_of_a_delete_does_not_remove_a_newer_file()
    {
        _cluster.Delete("a");
        var unlink = _cluster.Messages.Single(delivery => delivery.Message is Unlink);
        _cluster.Store("a", New);

        _cluster.Hold(_ => false).Release([unlink]);

        Assert.Equal(New, _cluster.Read("a"));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Clients_that_are_put_off_go_on_when_the_recovery_ends_even_if_RESUME_is_lost(bool lost)
    {
        using var cluster = new TestCluster(SmallPieces + "recovery.clients = wait");
        using var loss = cluster.Drop(delivery => lost && delivery.Message is Resume);
        cluster.Store("a", Old);
        cluster.Run("crash n2");
        cluster.ExpectEvent<RecoveryBegun>();
        var read = cluster.BeginRead("a");
        var store = cluster.BeginStore("b", New);

        cluster.Advance(Hours(11.9));
        Assert.False(read.IsAnswered || store.IsAnswered);

        Assert.Equal(Old, read.Finish());
        store.Finish();
        Assert.InRange(cluster.Now.Hours, 12, lost ? 13 : 12);
        Assert.Equal(NodeIds(1, 3, 4, 5, 6), cluster.HoldersOf("b"));
    }

    private long BytesOnDisks() =>
        _cluster.Simulation.Machines.Nodes.Sum(node => _cluster.Simulation.Machines.DiskOf(node).Bytes);
}
