using System.Diagnostics;
using System.IO.Hashing;

namespace ActorStorage.Benchmarks.Clusters;

/// <summary>
/// A put and a get of 1 GiB, from file to file, on 8 nodes in 4 processes with synced writes: by the console, and by
/// the commands that speak S3. Each way gets a cluster that has just started.
/// </summary>
internal sealed class TransferBenchmark : IBenchmark
{
    private const long Length = 1L << 30;

    public string Name => "cluster-transfer";

    public async Task RunAsync(TextWriter output)
    {
        var bare = await BareRemoting.MeasureAsync(Length);
        output.WriteLine($"bare Akka.Remote: {bare / 1e6:0} MB/s");

        await MeasureAsync(
            output,
            "console",
            bare,
            file => ["console", "-c", $"put \"{file}\" large"],
            file => ["console", "-c", $"get large \"{file}\""]
        );
        await MeasureAsync(
            output,
            "S3",
            bare,
            file => ["put", file, "bucket/large"],
            file => ["get", "bucket/large", file]
        );
    }

    private static async Task MeasureAsync(
        TextWriter output,
        string way,
        double bare,
        Func<string, string[]> put,
        Func<string, string[]> get
    )
    {
        await using var cluster = new ScratchCluster();
        var (original, copy) = (Path.Combine(cluster.Root, "original"), Path.Combine(cluster.Root, "copy"));
        // A put writes five thirds of its bytes, so a slow disk limits it whatever the wire can do.
        output.WriteLine(
            $"the disk alone, writing one file: {Length / WriteRandom(original).TotalSeconds / 1e6:0} MB/s"
        );
        await cluster.RunAsync("up", "--detach", "--processes", "4");
        foreach (var (verb, args) in new[] { ("put", put(original)), ("get", get(copy)) })
        {
            var rate = Length / await ScratchCluster.SecondsOfAsync(() => cluster.RunAsync(args));
            output.WriteLine($"{way} {verb}: {rate / 1e6:0} MB/s, {rate / bare:0.00} of bare");
        }
        if (HashOf(original) != HashOf(copy))
            throw new InvalidOperationException("The copy differs from the original.");

        var crashes = (await cluster.ConsoleAsync("status")).GetProperty("crashes").GetInt32();
        output.WriteLine($"peak memory of each process: {cluster.PeakMemory()} MB");
        output.WriteLine($"nodes marked lost: {crashes}; processes downed: {cluster.Downings()}");
    }

    // Synced, so that the put does not wait behind the writing of its own input.
    private static TimeSpan WriteRandom(string path)
    {
        using var file = File.Create(path);
        var (random, block, watch) = (new Random(), new byte[1 << 20], Stopwatch.StartNew());
        while (file.Length < Length)
        {
            random.NextBytes(block);
            file.Write(block);
        }
        file.Flush(flushToDisk: true);
        return watch.Elapsed;
    }

    private static UInt128 HashOf(string path)
    {
        using var file = File.OpenRead(path);
        var hash = new XxHash128();
        hash.Append(file);
        return hash.GetCurrentHashAsUInt128();
    }
}
