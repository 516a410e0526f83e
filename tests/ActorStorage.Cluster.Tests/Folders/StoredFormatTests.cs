using ActorStorage.Cluster.Disks;
using ActorStorage.Cluster.Folders;
using ActorStorage.Cluster.Processes;
using ActorStorage.Emulation.Input;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Nodes;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Cluster.Tests.Folders;

/// <summary>On what version 1 wrote for a file of the bytes 0 to 99, in pieces of 32 bytes, any two of three.</summary>
public sealed class StoredFormatTests : IDisposable
{
    private readonly TempFolder _scratch = new();
    private readonly StateFolder _folder;

    public StoredFormatTests()
    {
        var source = Repository.PathOf("tests/ActorStorage.Cluster.Tests/Fixtures/state-v1");
        foreach (var file in Directory.GetFiles(source, "*", SearchOption.AllDirectories))
            _scratch.Write(Path.GetRelativePath(source, file), File.ReadAllBytes(file));
        _folder = new StateFolder(_scratch.Root);
    }

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void A_node_disk_is_upgraded_and_opens_with_its_label_and_its_sound_pieces()
    {
        _scratch.Write("nodes/n2/10000000009-1-0.piece.unfinished", "half");
        var owner = new DiskOwner("cluster", new NodeId(2));
        new DiskUpgrade(_folder.DiskOf(owner.Node), owner).Run(isExplained: _ => true);

        using var disk = NodeDisk.Open(
            _folder.DiskOf(owner.Node),
            owner,
            capacity: 1000,
            new(3, 2, 32),
            _folder.Reserve
        );

        Assert.Equal((NodeState.Active, 0, 1), (disk.Label?.State, disk.Label?.Life, disk.Label?.Place));
        var pieces = disk.PiecesOf(Assert.Single(disk.Dispersals)).ToList();
        Assert.All(pieces, key => Assert.True(Striping.IsSound(key, disk.Read(key))));
        Assert.Equal(
            Enumerable.Range(32, 32).Concat(Enumerable.Range(82, 18)),
            pieces.SelectMany(key => Striping.Payload(disk.Read(key)).ToArray()).Select(value => (int)value)
        );
        Assert.Empty(Directory.GetFiles(_scratch["nodes/n2"], "*.unfinished"));
    }

    [Fact]
    public void A_plan_deals_the_nodes_that_no_guest_has_to_its_processes_in_turn()
    {
        var plan = ClusterPlan.Read(_folder) with { Nodes = 7, Guests = [new Guest("g", [4, 5])] };

        Assert.Equal(
            ["p1: n1 n3 n7", "p2: n2 n6", "g: n4 n5"],
            plan.Placement().Select(one => $"{one.Name}: {string.Join(' ', one.Nodes)}")
        );
    }

    [Fact]
    public void A_guest_reads_its_identity_from_a_file_of_version_1()
    {
        File.Copy(
            Repository.PathOf("tests/ActorStorage.Cluster.Tests/Fixtures/guest-v1.json"),
            _folder.PathOf(GuestIdentity.FileName)
        );

        Assert.Equal(new GuestIdentity(1, "g0123abcd", "5f3a9c1e7b20"), GuestIdentity.Open(_folder));
    }

    [Theory]
    [InlineData("nodes/n1/label.json")]
    [InlineData("cluster/cluster.json")]
    public void A_newer_format_is_refused_and_not_misread(string file)
    {
        _scratch.Write(file, File.ReadAllText(_scratch[file]).Replace("\"version\": 1", "\"version\": 3"));

        var refused = Assert.Throws<JobFailedException>(() =>
            DiskCheck.Run(_folder, ClusterPlan.Read(_folder), Assert.Fail)
        );
        Assert.Contains("upgrade ActorStorage", refused.Message);
    }
}
