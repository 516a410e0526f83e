using System.Net;
using System.Net.Http.Json;
using System.Text.Json;
using ActorStorage.Cluster;
using ActorStorage.Protocol.Events;

namespace ActorStorage.Cli.Tests.Clusters;

/// <summary>Two processes over TLS, whose disks age by a day each second.</summary>
public sealed class WearingCluster : IAsyncLifetime
{
    private const string Scenario = """
        cluster { active = 4, spares = 1, dispersals = 3, needed = 2, capacity = 1GB, fill = 0.5 }
        failures { model = wear, wear { p0 = 1e-7, warranty = 200y }, repair-time = never }
        nodes.n1 { wear.p0 = 1e-4 }
        migration { enabled = true, rate = 100MB/s, period = 12h }
        recovery.on-no-spare = wait
        faults = [ { at = 0h, do = "write timed 100kB" } ]
        """;

    internal LiveCluster Live { get; } = new();

    internal JsonElement Up { get; private set; }

    public async Task InitializeAsync()
    {
        (await Tool.Run("certificates", "127.0.0.1", "guest", "--out", Live.Scratch["certs"])).Succeeded();
        Up = await Live.Up(
            Live.Scratch.Write("wearing.conf", Scenario),
            "--processes",
            "2",
            "--speed",
            "86400",
            "--tls",
            Live.Scratch["certs/127.0.0.1"]
        );
    }

    public Task DisposeAsync() => Live.DisposeAsync().AsTask();
}

[Collection(nameof(RealProcesses))]
public class RunningClusterTests(WearingCluster running) : IClassFixture<WearingCluster>
{
    private LiveCluster Cluster => running.Live;

    [Fact]
    public async Task Disks_wear_and_data_migrates_away_from_the_most_worn()
    {
        var first = await Cluster.StatusWhen(now => HasVitals(now.Node("n1")) && HasVitals(now.Node("n2")));
        var later = await Cluster.StatusWhen(now =>
            HasVitals(now.Node("n1")) && Number(now, "n1", "fill") < Number(first, "n1", "fill")
        );

        Assert.True(later.GetProperty("migrated_bytes").GetInt64() > 0);
        Assert.True(Number(later, "n1", "wear") > Number(first, "n1", "wear"));
        Assert.True(Number(later, "n1", "hazard") > Number(first, "n2", "hazard"));
        Assert.True(Number(first, "n2", "hazard") > 0);

        static bool HasVitals(JsonElement node) => node.GetProperty("wear").ValueKind != JsonValueKind.Null;
        static double Number(JsonElement status, string id, string field) =>
            status.Node(id).GetProperty(field).GetDouble();
    }

    [Fact]
    public async Task A_timed_command_is_played_and_a_corrupt_piece_is_mended()
    {
        await Cluster.StatusWhen(now => now.Count("files_stored") > 0);
        // The first dispersal is one that every read asks for.
        var holder = (await Cluster.Console("where timed")).Items("dispersals")[0].Text("node");
        await Cluster.Console($"corrupt {holder} timed", "read timed");

        Assert.True(
            await Waiting.UntilAsync(
                () => Cluster.Events().Exists(one => one is PiecesMended),
                TimeSpan.FromMinutes(3),
                default
            )
        );
        Assert.Single(Cluster.Events(), one => one is CommandGiven { Command: "write timed 100kB", Timed: true });
    }

    [Theory]
    [InlineData(null)]
    [InlineData("not-the-token")]
    public async Task The_control_API_refuses_a_request_without_the_token(string? token)
    {
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false })
        {
            BaseAddress = new Uri(running.Up.Text("endpoint")),
        };
        http.DefaultRequestHeaders.Authorization = token is null ? null : new("Bearer", token);

        Assert.Equal(
            HttpStatusCode.Unauthorized,
            (await http.PostAsJsonAsync("/_control/commands", new { command = "crash n1" })).StatusCode
        );
        Assert.Equal(HttpStatusCode.Unauthorized, (await http.PostAsJsonAsync("/_control/join", new { })).StatusCode);
        Assert.Equal(HttpStatusCode.Unauthorized, (await http.GetAsync("/_control/files?name=timed")).StatusCode);
        Assert.DoesNotContain(Cluster.Events(), one => one is CommandGiven { Command: "crash n1" });
        if (!OperatingSystem.IsWindows())
            Assert.Equal(
                UnixFileMode.UserRead | UnixFileMode.UserWrite,
                File.GetUnixFileMode(Cluster.Folder.TokenPath)
            );
    }

    [Fact]
    public async Task A_guest_with_a_certificate_joins_as_a_spare_and_one_of_another_authority_does_not()
    {
        var scratch = Cluster.Scratch;
        string[] Node(string tls) =>
            ["node", "--join", running.Up.Text("join"), "--tls", scratch[tls], "--state", scratch["guest"], "--json"];
        (await Tool.Run("certificates", "guest", "--out", scratch["other"])).Succeeded();
        Assert.Equal(1, (await Tool.Run(Node("other/guest"))).ExitCode);
        Assert.Equal(5, (await Cluster.Console("status")).Items("nodes").Count);

        using var guest = Tool.Start(Node("certs/guest"));
        try
        {
            var status = await Cluster.StatusWhen(now =>
                now.Secondaries().Exists(process => process.NodeNames() is ["n6"])
            );
            Assert.Equal("spare", status.Node("n6").Text("state"));
            await Cluster.Console("until recovered");
            Assert.True(File.Exists(scratch["guest/nodes/n6/label.json"]));
        }
        finally
        {
            await Tool.Run("down", "--state", scratch["guest"]);
            await guest.WaitForExitAsync().WaitAsync(TimeSpan.FromMinutes(1));
        }
        Assert.Equal(0, guest.ExitCode);
    }

    [Theory]
    [InlineData(2, "needs a cluster in virtual time", "advance 1d")]
    [InlineData(2, "did you mean 'crash'", "crsah n1")]
    [InlineData(2, "no such local file", "put NOWHERE a")]
    [InlineData(1, "no such file", "get missing NOWHERE")]
    [InlineData(1, "no such file", "corrupt n1 missing")]
    public async Task A_command_that_cannot_be_done_says_why(int exitCode, string cause, string command)
    {
        var result = await Cluster.TryConsole(command.Replace("NOWHERE", $"\"{Cluster.Scratch["nowhere"]}\""));

        Assert.Equal((exitCode, ""), (result.ExitCode, result.Output));
        Assert.Contains(cause, result.Error);
    }

    [Fact]
    public async Task Up_on_a_running_cluster_starts_nothing_and_refuses_other_settings()
    {
        static IEnumerable<int> Pids(JsonElement up) => up.Items("processes").Select(process => process.Count("pid"));
        Assert.Equal(Pids(running.Up), Pids(await Cluster.Up()));

        var changed = await Cluster.Run("up", "--processes", "3");
        Assert.Equal(2, changed.ExitCode);
        Assert.Contains("take it down first", changed.Error);
    }
}
