namespace ActorStorage.Benchmarks.Clusters;

/// <summary>
/// 200 nodes on 4 processes: they start, store files, lose a whole process, and give every file back.
/// </summary>
internal sealed class ManyNodesBenchmark : IBenchmark
{
    private const int Files = 100;

    public string Name => "cluster-nodes";

    public async Task RunAsync(TextWriter output)
    {
        await using var cluster = new ScratchCluster();
        // With as many racks as processes, each process is a rack, and placement spreads every committee over them.
        const string shape =
            "cluster { active = 140, spares = 60, dispersals = 4, needed = 2, scheme = groups, racks = 4 }";
        await StepAsync("up", () => cluster.RunAsync("up", "--detach", "--processes", "4", "--set", shape));
        await StepAsync($"{Files} files of 1 MB stored", () =>
            cluster.ConsoleAsync([.. Enumerable.Range(0, Files).Select(number => $"write file{number} 1MB")])
        );
        var before = await cluster.ConsoleAsync("status");
        output.WriteLine(
            $"nodes: {before.GetProperty("nodes").GetArrayLength()}; marked lost: {before.GetProperty("crashes")}"
        );

        await StepAsync("50 nodes killed and recovered", () => cluster.ConsoleAsync("kill rack2", "until recovered"));
        var (after, verified) = (await cluster.ConsoleAsync("status"), await cluster.ConsoleAsync("verify"));
        output.WriteLine(
            $"recoveries: {after.GetProperty("recoveries")}; intact: {verified.GetProperty("files_intact")} of {Files}"
        );
        output.WriteLine($"peak memory of each survivor: {cluster.PeakMemory()} MB");

        async Task StepAsync(string what, Func<Task> step) =>
            output.WriteLine($"{what}: {await ScratchCluster.SecondsOfAsync(step):0.0} s");
    }
}
