using System.IO.Compression;

namespace ActorStorage.Cli.Tests.Clusters;

/// <summary>
/// On a state folder of version 2, at 3 of 5 on five disks. Each file holds its name over and over, and some of the
/// names cannot be paths.
/// </summary>
[Collection(nameof(RealProcesses))]
public sealed class SalvageTests : IAsyncLifetime
{
    private static readonly Dictionary<string, int> Lengths = new()
    {
        ["empty"] = 0,
        ["small"] = 1000,
        ["folder/large"] = 400_000,
        ["a"] = 10,
        ["a/b"] = 20,
        ["../outside"] = 30,
    };

    private LiveCluster Cluster { get; } = new();

    private string Saved => Cluster.Scratch["saved"];

    public Task InitializeAsync()
    {
        ZipFile.ExtractToDirectory(
            Repository.PathOf("tests/ActorStorage.Cluster.Tests/Fixtures/state-v2.zip"),
            Cluster.State
        );
        return Task.CompletedTask;
    }

    public Task DisposeAsync() => Cluster.DisposeAsync().AsTask();

    [Fact]
    public async Task A_state_folder_of_version_2_opens_whole_and_is_not_salvaged_while_it_is_up()
    {
        await Cluster.Up();

        foreach (var name in Lengths.Keys)
            Assert.Equal(BytesOf(name), await Cluster.Get(name));
        Assert.Equal(0, (await Cluster.Console("verify")).Count("files_degraded"));
        Assert.Empty(Cluster.Events().OfType<Protocol.Events.PiecesMended>());
        Assert.Contains("take it down first", (await Cluster.Run("salvage", "--out", Saved)).Error);
    }

    [Fact]
    public async Task Any_three_disks_under_any_names_give_every_file_and_any_two_give_none()
    {
        for (var subset = 0; subset < 32; subset++)
        {
            var disks = Enumerable.Range(1, 5).Where(node => (subset >> (node - 1)) % 2 == 1).ToList();
            if (disks.Count is not (2 or 3))
                continue;
            var state = Cluster.Scratch[$"state-{subset}"];
            var saved = Cluster.Scratch[$"saved-{subset}"];
            disks.ForEach(node =>
                FolderCopy.Of(Cluster.Scratch[$"state/nodes/n{node}"], $"{state}/nodes/disk-{9 - node}")
            );

            var result = await Tool.Run("salvage", "--state", state, "--out", saved, "--json");

            Assert.Equal(
                disks.Count == 3 ? (0, Lengths.Count, 0) : (1, 0, Lengths.Count),
                (result.ExitCode, result.Json.Count("files_salvaged"), result.Json.Count("files_lost"))
            );
            Assert.Equal(
                disks.Count == 3 ? Lengths.Keys.Select(name => Convert.ToHexString(BytesOf(name))).Order() : [],
                FilesIn(saved).Select(file => Convert.ToHexString(File.ReadAllBytes(file))).Order()
            );
        }
    }

    [Fact]
    public async Task Pieces_without_a_name_are_no_success()
    {
        var version1 = Repository.PathOf("tests/ActorStorage.Cluster.Tests/Fixtures/state-v1/nodes/n1");
        FolderCopy.Of(version1, Cluster.Scratch["state/nodes/not-upgraded"]);

        var result = await Cluster.Run("salvage", "--out", Saved, "--json");

        Assert.Equal(
            (1, false, Lengths.Count),
            (result.ExitCode, result.Json.Flag("complete"), result.Json.Count("files_salvaged"))
        );
    }

    [Fact]
    public async Task Names_that_cannot_be_paths_stay_inside_and_are_reported()
    {
        var result = (await Cluster.Run("salvage", "--out", Saved)).Succeeded();

        Assert.Equal(
            ["_renamed/1", "_renamed/2", "a", "empty", "folder/large", "small"],
            FilesIn(Saved).Select(file => Path.GetRelativePath(Saved, file)).Order(StringComparer.Ordinal)
        );
        Assert.Contains("../outside cannot be a path here, and was written as _renamed/1", result.Output);
        Assert.Equal(BytesOf("a/b"), File.ReadAllBytes(Cluster.Scratch["saved/_renamed/2"]));
        Assert.Equal(2, (await Cluster.Run("salvage", "--out", Saved)).ExitCode);
    }

    [Fact]
    public async Task Whatever_bytes_of_the_disks_are_ruined_no_wrong_file_is_written()
    {
        var random = new Random(1);
        var files = FilesIn(Cluster.Scratch["state/nodes"]).Order().ToList();
        var right = Lengths.Keys.Select(name => Convert.ToHexString(BytesOf(name))).ToList();
        var counts = new HashSet<int>();
        for (var round = 0; round < 40; round++)
        {
            var file = files[random.Next(files.Count)];
            var bytes = File.ReadAllBytes(file);
            for (var flips = 1 + (bytes.Length / 2000); flips > 0; flips--)
                bytes[random.Next(bytes.Length)] ^= (byte)random.Next(1, 256);
            File.WriteAllBytes(file, bytes);

            var result = await Cluster.Run("salvage", "--out", Cluster.Scratch[$"saved-{round}"], "--json");

            var saved = FilesIn(Cluster.Scratch[$"saved-{round}"])
                .Select(path => Convert.ToHexString(File.ReadAllBytes(path)));
            Assert.Empty(saved.Except(right));
            counts.Add(result.Json.Count("files_salvaged"));
        }
        Assert.True(counts.Contains(Lengths.Count) && counts.Count > 1, string.Join(' ', counts));
    }

    private static byte[] BytesOf(string name) =>
        [.. Enumerable.Range(0, Lengths[name]).Select(at => (byte)name[at % name.Length])];

    private static string[] FilesIn(string folder) =>
        Directory.Exists(folder) ? Directory.GetFiles(folder, "*", SearchOption.AllDirectories) : [];
}
