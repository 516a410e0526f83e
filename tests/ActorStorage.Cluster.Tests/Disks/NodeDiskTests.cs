using ActorStorage.Cluster.Disks;
using ActorStorage.Cluster.Folders;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Nodes;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Cluster.Tests.Disks;

public sealed class NodeDiskTests : IDisposable
{
    private static readonly DiskOwner Owner = new("abc", new NodeId(1));

    private readonly TempFolder _scratch = new();

    private string Folder => _scratch["n1"];

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Random_changes_leave_what_a_dictionary_would_hold_and_each_sync_survives_a_kill(int seed)
    {
        var random = new Random(seed);
        var expected = new Dictionary<PieceKey, byte[]>();
        using var disk = Open(Folder);

        for (var step = 1; step <= 240; step++)
        {
            var key = new PieceKey(random.Next(1, 8), random.Next(2), random.Next(3));
            switch (random.Next(40))
            {
                case 0:
                    disk.Clear();
                    expected.Clear();
                    break;
                case < 5:
                    disk.Drop(key.Dispersal);
                    expected = expected.Where(one => one.Key.Dispersal != key.Dispersal).ToDictionary();
                    break;
                case < 12:
                    disk.Delete(key);
                    expected.Remove(key);
                    break;
                default:
                    var length =
                        random.Next(6) == 0 ? NodeDisk.LargestPackedPiece + random.Next(-1, 3) : random.Next(1, 3000);
                    expected[key] = SampleBytes.Of(length, step);
                    Assert.True(disk.TryWrite(key, expected[key]));
                    break;
            }
            AssertHolds(expected, disk);
            if (step % 40 != 0)
                continue;
            Assert.True(disk.TrySync());
            using var afterKill = Open(FolderCopy.Of(Folder, _scratch[$"killed-{step}"]));
            AssertHolds(expected, afterKill);
        }
    }

    [Fact]
    public void The_label_and_the_descriptions_come_back()
    {
        var label = new DiskLabel(NodeState.Active, 2, 3, 4, 5, 6.5, new Duration(7), new Duration(8));
        var key = new DispersalKey(90, 1);
        var description = new BlobDescription(
            "a/é",
            99,
            1,
            2,
            10,
            "00ff",
            new Dictionary<string, string> { ["x"] = "y" }
        );
        using (var first = Open(Folder))
        {
            first.Label = label;
            Assert.True(first.TryDescribe(key, description) && first.TrySync());
        }

        using var disk = Open(Folder);

        Assert.Equal(
            (label, 99, 99),
            (disk.Label, disk.DescribedVersion(key, verify: false), disk.DescribedVersion(key, verify: true))
        );
        Assert.Equivalent(description, Assert.Single(disk.TakeImage().Descriptions).Description, strict: true);
    }

    [Theory]
    [InlineData("disk.db")]
    [InlineData("disk.db-wal")]
    [InlineData("label.json")]
    [InlineData("pieces/abc-n1-1-0-0.piece")]
    public void A_file_that_another_program_deletes_is_noticed(string file)
    {
        using var disk = Open(Folder);
        Assert.True(disk.TryWrite(new PieceKey(1, 0, 0), new byte[NodeDisk.LargestPackedPiece + 1]));
        Assert.True(disk.TryWrite(new PieceKey(2, 0, 0), [1]) && disk.TrySync());

        File.Delete(Path.Combine(Folder, file));
        disk.LookForChanges();

        Assert.IsType<DiskChangedException>(disk.Failure);
    }

    [Fact]
    public void A_piece_that_another_program_cuts_short_is_noticed()
    {
        using var disk = Open(Folder);
        Assert.True(disk.TryWrite(new PieceKey(1, 0, 0), new byte[NodeDisk.LargestPackedPiece + 1]));

        File.WriteAllBytes(Path.Combine(Folder, "pieces/abc-n1-1-0-0.piece"), []);
        disk.LookForChanges();

        Assert.IsType<DiskChangedException>(disk.Failure);
    }

    [Fact]
    public void Nothing_counts_as_synced_into_a_database_that_is_gone()
    {
        using var disk = Open(Folder);
        Directory.Delete(Folder, recursive: true);

        Assert.False(disk.TryWrite(new PieceKey(1, 0, 0), [1]) && disk.TrySync());
        Assert.NotNull(disk.Failure);
        Assert.False(Directory.Exists(Folder));
    }

    [Fact]
    public void A_ruined_page_costs_only_its_own_pieces_and_the_damaged_file_is_kept()
    {
        const int Page = 16384;
        var keys = Enumerable.Range(1, 300).Select(blob => new PieceKey(blob, 0, 0)).ToList();
        using (var first = Open(Folder))
            Assert.True(
                keys.TrueForAll(key => first.TryWrite(key, SampleBytes.Of(1000, (int)key.Blob))) && first.TrySync()
            );
        var bytes = File.ReadAllBytes(Path.Combine(Folder, "disk.db"));
        bytes.AsSpan(bytes.Length / Page / 2 * Page, Page).Fill(0xEE);
        File.WriteAllBytes(Path.Combine(Folder, "disk.db"), bytes);

        using var disk = Open(Folder);

        var kept = keys.FindAll(key => disk.LengthOf(key) > 0);
        Assert.InRange(kept.Count, 300 - (Page / 1000), 299);
        Assert.All(kept, key => Assert.Equal(SampleBytes.Of(1000, (int)key.Blob), disk.Read(key)));
        Assert.Equal(bytes, File.ReadAllBytes(Directory.GetFiles(Folder, "disk.db.damaged-*").Order().First()));
    }

    [Fact]
    public void Another_clusters_database_under_this_label_is_refused_and_left_as_it_is()
    {
        Open(Folder).Dispose();
        using (var other = Open(_scratch["other"], Owner with { Cluster = "def" }))
        {
            Assert.True(other.TryWrite(new PieceKey(1, 0, 0), [1]) && other.TrySync());
            foreach (var file in new[] { "disk.db", "disk.db-wal" })
                File.Copy(_scratch[$"other/{file}"], Path.Combine(Folder, file), overwrite: true);
        }
        var before = FolderCopy.Fingerprint(Folder);

        Assert.Contains("cluster def", Assert.Throws<ForeignDiskException>(() => Open(Folder)).Message);
        Assert.Equal(before, FolderCopy.Fingerprint(Folder));
    }

    private static void AssertHolds(Dictionary<PieceKey, byte[]> expected, NodeDisk disk)
    {
        Assert.Equal(expected.Keys.ToHashSet(), disk.Dispersals.SelectMany(disk.PiecesOf).ToHashSet());
        Assert.Equal(expected.Values.Sum(piece => piece.Length), disk.Bytes);
        Assert.True(expected.All(one => one.Value.AsSpan().SequenceEqual(disk.Read(one.Key))));
    }

    private NodeDisk Open(string folder, DiskOwner? owner = null) =>
        NodeDisk.Open(folder, owner ?? Owner, long.MaxValue, new(3, 2, 1 << 20), new SpaceReserve(_scratch["reserve"]));
}
