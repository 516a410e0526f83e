namespace ActorStorage.Benchmarks.Clusters;

/// <summary>
/// Start-up, a recovery and memory of one process, with 20,000 small objects and with ten times as many.
/// </summary>
internal sealed class ManyObjectsBenchmark : IBenchmark
{
    public string Name => "many-objects";

    public async Task RunAsync(TextWriter output)
    {
        var few = await MeasureAsync(output, 20_000);
        var many = await MeasureAsync(output, 200_000);
        output.WriteLine(
            $"ten times the objects: start-up {many.StartUp / few.StartUp:0.0} times, "
                + $"recovery {many.Recovery / few.Recovery:0.0} times, "
                + $"memory {many.Megabytes / few.Megabytes:0.0} times"
        );
    }

    private static async Task<(double StartUp, double Recovery, double Megabytes)> MeasureAsync(
        TextWriter output,
        int objects
    )
    {
        await using var cluster = new ScratchCluster();
        using (var clients = await cluster.UpWithClientsAsync())
            await clients.PutAsync(objects);
        await cluster.RunAsync("down");

        var startUp = await ScratchCluster.SecondsOfAsync(async () =>
        {
            await cluster.RunAsync("up", "--detach");
            await cluster.ConsoleAsync("until recovered");
        });
        var crash = await ScratchCluster.SecondsOfAsync(() => cluster.ConsoleAsync("crash n4"));
        var recovery = await ScratchCluster.SecondsOfAsync(() => cluster.ConsoleAsync("until recovered"));
        var status = await cluster.ConsoleAsync("status");
        if (status.GetProperty("recoveries").GetInt32() != 1 || status.GetProperty("health").GetString() != "healthy")
            throw new InvalidOperationException($"The cluster has not recovered: {status}");
        var megabytes = cluster.PeakMegabytes().Single();
        output.WriteLine(
            $"{objects} objects: start-up {startUp:0.0} s, crash {crash:0.00} s, recovery {recovery:0.0} s, "
                + $"peak memory {megabytes:0} MB"
        );
        return (startUp, crash + recovery, megabytes);
    }
}
