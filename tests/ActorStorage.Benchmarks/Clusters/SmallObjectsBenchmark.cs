using System.ComponentModel;
using System.Diagnostics;
using System.Net;
using ActorStorage.Cluster;
using ActorStorage.Cluster.Processes;

namespace ActorStorage.Benchmarks.Clusters;

/// <summary>
/// Small puts into one process, beside npm's s3rver, which neither codes nor syncs. The two take turns.
/// </summary>
internal sealed class SmallObjectsBenchmark : IBenchmark
{
    private const int Rounds = 4;
    private const int PutsInARound = 4000;

    public string Name => "small-objects";

    public async Task RunAsync(TextWriter output)
    {
        await using var cluster = new ScratchCluster();
        var port = Ports.Choose(IPAddress.Loopback, 0);
        using var s3rver = StartPeer(Directory.CreateDirectory(Path.Combine(cluster.Root, "s3rver")).FullName, port);
        if (s3rver is null)
        {
            output.WriteLine("s3rver is not on the PATH: npm install --global s3rver@3.7.1");
            return;
        }
        try
        {
            await Waiting.UntilAsync(() => !Ports.IsFree(IPAddress.Loopback, port), TimeSpan.FromSeconds(30), default);
            using var theirs = new SmallPuts($"http://127.0.0.1:{port}", "S3RVER", "S3RVER");
            using var ours = await cluster.UpWithClientsAsync();
            for (var round = 1; round <= Rounds; round++)
            {
                var (peer, own) = (await theirs.PutAsync(PutsInARound), await ours.PutAsync(PutsInARound));
                output.WriteLine($"round {round}: {own:0} puts a second, s3rver {peer:0}: {own / peer:0.00} times");
            }
            output.WriteLine(
                $"the state folder, while up: {cluster.BytesOnDisk() / (double)ours.BytesStored:0.00} times the objects"
            );
            await cluster.RunAsync("down");
            output.WriteLine(
                $"after down: {cluster.BytesOnDisk() / (double)ours.BytesStored:0.00} times, and "
                    + $"{cluster.BytesOnDisk("nodes") / (double)ours.BytesStored:0.00} for the disks alone"
            );
        }
        finally
        {
            s3rver.Kill();
            await s3rver.WaitForExitAsync();
        }
    }

    private static Process StartPeer(string folder, int port)
    {
        try
        {
            return Process.Start(
                "s3rver",
                ["--directory", folder, "--address", "127.0.0.1", "--port", $"{port}", "--silent"]
            );
        }
        catch (Win32Exception)
        {
            return null;
        }
    }
}
