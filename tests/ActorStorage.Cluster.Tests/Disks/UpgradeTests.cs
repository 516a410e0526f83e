using System.IO.Compression;
using ActorStorage.Cluster.Disks;
using ActorStorage.Cluster.Folders;
using ActorStorage.Emulation.Input;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Cluster.Tests.Disks;

/// <summary>On a state folder that the first release wrote, with small and large pieces on six disks.</summary>
public sealed class UpgradeTests : IDisposable
{
    private readonly TempFolder _scratch = new();
    private readonly StateFolder _folder;
    private readonly List<string> _warnings = [];

    public UpgradeTests()
    {
        ZipFile.ExtractToDirectory(
            Repository.PathOf("tests/ActorStorage.Cluster.Tests/Fixtures/state-v1-s3.zip"),
            _scratch["state"]
        );
        _folder = new StateFolder(_scratch["state"]);
    }

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void A_kill_at_any_step_loses_no_piece_and_no_label()
    {
        var (disk, owner) = (Disk(3), new DiskOwner("abc", new NodeId(3)));
        var pieces = PieceFiles.In(disk, "").ToDictionary(one => one.Key, one => File.ReadAllBytes(one.File.FullName));
        var label = LabelFile.ReadVersion1(disk);
        var killed = new List<string>();

        new DiskUpgrade(disk, owner)
        {
            Stepped = () => killed.Add(FolderCopy.Of(disk, _scratch[$"killed-{killed.Count}"])),
        }.Run(_ => true);

        Assert.True(killed.Count > pieces.Count && label is not null);
        Assert.Equal(2, pieces.Values.CountBy(piece => piece.Length > NodeDisk.LargestPackedPiece).Count());
        Assert.All(killed, copy =>
        {
            new DiskUpgrade(copy, owner).Run(_ => true);
            using var opened = NodeDisk.Open(copy, owner, long.MaxValue, default, _folder.Reserve);
            Assert.Equal((label, pieces.Values.Sum(piece => piece.Length)), (opened.Label, opened.Bytes));
            Assert.True(pieces.All(one => one.Value.AsSpan().SequenceEqual(opened.Read(one.Key))));
            Assert.Equal(new LabelFile(2, "abc", 3, Upgrading: false), LabelFile.Read(copy));
        });
    }

    [Theory]
    [InlineData(1)]
    [InlineData(5)]
    public void A_disk_of_another_cluster_is_told_by_its_bytes_and_is_not_upgraded(int node)
    {
        foreach (var (key, file) in PieceFiles.In(Disk(node), ""))
        {
            var other = SampleBytes.Of((int)file.Length);
            Striping.Seal(key, other);
            File.WriteAllBytes(file.FullName, other);
        }
        var before = FolderCopy.Fingerprint(Disk(node));

        Check();

        Assert.Equal(before, FolderCopy.Fingerprint(Disk(node)));
        Assert.Contains($"n{node} is foreign", Assert.Single(_warnings));
        Assert.Equal(2, DiskIdentity.Of(Disk(2)).Version);
    }

    [Fact]
    public void Rotated_disks_are_told_by_their_places()
    {
        Directory.Move(Disk(1), Disk(9));
        Directory.Move(Disk(2), Disk(1));
        Directory.Move(Disk(3), Disk(2));
        Directory.Move(Disk(9), Disk(3));

        AssertRefused("nodes/n1 belongs at nodes/n2, nodes/n2 belongs at nodes/n3, nodes/n3 belongs at nodes/n1");
    }

    [Fact]
    public void A_disk_that_has_obeyed_a_later_supernode_is_ahead()
    {
        var path = Path.Combine(Disk(4), "label.json");
        var serial = LabelFile.ReadVersion1(Disk(4)).Value.Serial;
        File.WriteAllText(path, File.ReadAllText(path).Replace($"{serial}", $"{serial + (1L << 40)}"));

        AssertRefused("the disks are ahead of the journal");
    }

    [Fact]
    public void Pieces_that_the_journal_cannot_explain_are_kept_aside()
    {
        _scratch.Write("state/nodes/n2/100000fffff-1-0.piece", "of a put that the journal has lost");

        Check();

        Assert.Equal(
            "of a put that the journal has lost",
            File.ReadAllText(_scratch["state/nodes/n2/unexplained/100000fffff-1-0.piece"])
        );
        Assert.Contains("unexplained", Assert.Single(_warnings));
    }

    private string Disk(int node) => _folder.DiskOf(new NodeId(node));

    private void Check() => DiskCheck.Run(_folder, ClusterPlan.Read(_folder), _warnings.Add);

    private void AssertRefused(string cause)
    {
        var before = FolderCopy.Fingerprint(_folder.Root);

        Assert.Contains(cause, Assert.Throws<JobFailedException>(Check).Message);
        Assert.Equal(before, FolderCopy.Fingerprint(_folder.Root));
    }
}
