using System.IO.Pipelines;
using System.Net.Http.Headers;
using System.Text.Json;
using ActorStorage.Cluster;
using ActorStorage.Cluster.Disks;
using ActorStorage.Cluster.Folders;
using ActorStorage.Protocol.Events;

namespace ActorStorage.Cli.Tests.Clusters;

[Collection(nameof(RealProcesses))]
public class KillTests
{
    [Fact]
    public async Task Files_survive_the_kill_of_a_storage_process_of_the_primary_in_mid_recovery_and_of_every_process()
    {
        await using var cluster = new LiveCluster();
        var up = await cluster.Up("--processes", "8", "--set", "network.detection=2s");
        Assert.All(up.Items("processes"), process => Assert.Single(process.NodeNames()));
        (string, int)[] files = [("empty", 0), ("byte", 1), ("small", 70_000), ("three stripes", 7_000_000)];
        foreach (var (name, length) in files)
            await cluster.Put(name, length);

        // No recovery can end while its last message is lost.
        var status = await cluster.Console("drop 100% --only RECOVERED", "status");
        var secondary = status
            .Secondaries()
            .First(one => status.Node(one.NodeNames()[0]).Count("stored_bytes") > 1_000_000);
        var lost = secondary.NodeNames()[0];
        await cluster.Kill(secondary.Count("pid"));
        status = await cluster.StatusWhen(now => now.Items("under_way").Exists(one => one.Text("lost") == lost));
        await cluster.Put("during the recovery", 100_000);
        await cluster.Kill(status.Primary().Count("pid"));

        var afterwards = await cluster.Console("status");
        Assert.NotEqual(status.Primary().Text("name"), afterwards.Primary().Text("name"));
        Assert.Contains(afterwards.Items("under_way"), one => one.Text("lost") == lost);
        status = await cluster.Console("heal", "until recovered", "status");
        Assert.Equal((0, 0), (status.Count("recovering"), status.Count("files_at_risk")));
        Assert.Equal("unreachable", status.Node(lost).Text("state"));
        await cluster.AssertFilesAreExact();

        await KillAllInMidPut(cluster, up.Text("endpoint"));
        var eventsBefore = cluster.Events().Count;
        Assert.Equal(1, (await cluster.TryConsole("status")).ExitCode);
        var again = await UpWhileOneIsStillDying(cluster);
        Assert.Equal(up.Text("endpoint"), again.Text("endpoint"));
        await cluster.AssertFilesAreExact();
        status = await cluster.Console("until recovered", "status");
        Assert.DoesNotContain(cluster.Events().Skip(eventsBefore), happened =>
            happened is NodeCrashed or NodeUnreachable
        );
        Assert.Equal(("spare", 0), (status.Node(lost).Text("state"), status.Node(lost).Count("stored_bytes")));

        var stopped = (await cluster.Run("down", "--json"))
            .Succeeded()
            .Json.Items("stopped")
            .ConvertAll(pid => pid.GetInt32());
        Assert.Equal(again.Items("processes").Select(process => process.Count("pid")).Order(), stopped.Order());
        Assert.All(stopped, pid => Assert.False(Path.Exists($"/proc/{pid}/fd/0")));
        Assert.Empty(cluster.Folder.Processes.Live());
        Assert.Equal(StoredBytes(status), PieceBytes(cluster));
        Assert.InRange(PieceBytes(cluster), 7_170_001 * 5 / 3, (7_170_001 * 5 / 3) + 1000);
        Assert.Empty((await cluster.Run("down", "--json")).Succeeded().Json.Items("stopped"));
    }

    // A killed process keeps its lock until the system has cleared it away, which may be after up has first looked.
    private static async Task<JsonElement> UpWhileOneIsStillDying(LiveCluster cluster)
    {
        var table = cluster.Folder.Processes;
        Task<JsonElement> up;
        using (await FileLock.TakeAsync(Directory.GetFiles(table.Folder, "*.pid")[0], LiveCluster.Patience, default))
        {
            up = cluster.Up();
            await Waiting.UntilAsync(() => table.Live().Count > 1, LiveCluster.Patience, default);
        }
        return await up;
    }

    // One put would replace a file and one would add one. Pieces of both are on the disks when the processes die.
    private static async Task KillAllInMidPut(LiveCluster cluster, string endpoint)
    {
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        http.DefaultRequestHeaders.Authorization = new AuthenticationHeaderValue("Bearer", cluster.Folder.ReadToken());
        var before = StoredBytes(await cluster.Console("status"));
        var puts = new List<Task>();
        var bodies = new List<Pipe>();
        foreach (var name in new[] { "small", "never" })
        {
            bodies.Add(new Pipe(new PipeOptions(pauseWriterThreshold: 0)));
            await bodies[^1].Writer.WriteAsync(SampleBytes.Of(4 << 20));
            puts.Add(
                http.PutAsync($"{endpoint}/_control/files?name={name}", new StreamContent(bodies[^1].Reader.AsStream()))
            );
        }
        await cluster.StatusWhen(now => StoredBytes(now) > before + (6 << 20));

        await cluster.Kill([.. cluster.Folder.Processes.Live().Select(process => process.Pid)]);
        bodies.ForEach(body => body.Writer.Complete());
        foreach (var put in puts)
            await Assert.ThrowsAsync<HttpRequestException>(() => put);
    }

    private static long StoredBytes(JsonElement status) =>
        status.Items("nodes").Sum(node => node.Count("stored_bytes"));

    private static long PieceBytes(LiveCluster cluster) =>
        cluster
            .Folder.DiskFolders()
            .Sum(folder =>
            {
                using var disk = new DiskReader(folder, DiskIdentity.Of(folder).Owner);
                return disk
                    .Keys.Where(key => key.Stripe != DescriptionFormat.Stripe)
                    .Sum(key => (long)disk.ReadSound(key).Length);
            });
}
