using System.Diagnostics;
using ActorStorage.Cli.Tests.Clusters;
using ActorStorage.Cluster;
using ActorStorage.Cluster.Workers;
using ActorStorage.Emulation.Input;

namespace ActorStorage.Cli.Tests.Experiments;

[Collection(nameof(RealProcesses))]
public sealed class SweepWorkerTests : IDisposable
{
    // Only a failing test waits this long.
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    private readonly TempFolder _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task Workers_give_the_same_numbers_though_one_is_killed_and_none_is_left()
    {
        string[] sweep =
        [
            "sweep",
            "markov",
            "--vary",
            "recovery.rebuild-time=100h,200h",
            "--precision",
            "50%",
            "--json",
        ];
        using StringWriter output = new();
        using var error = new FirstWorkerKiller();

        var exitCode = await Application
            .RunAsync([.. sweep, "--workers", "2", "--out", _scratch["spread"]], output, error)
            .WaitAsync(Patience);

        Assert.True(exitCode == 0, error.ToString());
        Assert.Contains("has ended", error.ToString());
        Assert.Equal((await Tool.Run([.. sweep, "--out", _scratch["here"]])).Succeeded().Output, output.ToString());
        Assert.DoesNotContain(error.Pids, IsRunning);
    }

    [Fact]
    public async Task A_killed_sweep_takes_its_busy_worker_along_and_keeps_its_finished_cell()
    {
        // The second cell would take plain trials far longer than this test's patience.
        string[] sweep =
        [
            "sweep",
            "markov",
            "--set",
            "recovery.rebuild-time=1h",
            "--method",
            "plain",
            "--precision",
            "50%",
            "--time-limit",
            "1h",
            "--out",
            _scratch.Root,
            "--vary",
        ];
        using var process = Tool.Start([.. sweep, "cluster.needed=5,2", "--workers", "1"]);
        int worker;
        try
        {
            worker = PidIn(await LineWithAsync(process, "has joined"));
            await LineWithAsync(process, "[1/2]");
            Assert.True(IsRunning(worker));
        }
        finally
        {
            process.Kill();
        }

        Assert.True(await Waiting.UntilAsync(() => !IsRunning(worker), Patience, default));
        await process.WaitForExitAsync();
        Assert.Contains("1 reused", (await Tool.Run([.. sweep, "cluster.needed=5"])).Succeeded().Error);
    }

    [Fact]
    public async Task Workers_that_cannot_start_are_not_replaced_for_ever()
    {
        var jobs = new Jobs([0], _ => "the job", _ => "", (_, _) => Assert.Fail("no worker can answer"));
        var pool = new WorkerPool(["xyzzy"], jobs, _ => { });

        var failure = await Assert.ThrowsAsync<JobFailedException>(() => pool.RunAsync(1, default).WaitAsync(Patience));

        Assert.StartsWith("5 workers in a row were lost: error: unknown command 'xyzzy'", failure.Message);
    }

    private static async Task<string> LineWithAsync(Process process, string words)
    {
        var before = "";
        while (await process.StandardError.ReadLineAsync().WaitAsync(Patience) is { } line)
        {
            if (line.Contains(words))
                return line;
            before += line + "\n";
        }
        throw new InvalidOperationException($"the sweep ended without saying '{words}':\n{before}");
    }

    private static int PidIn(string line) => int.Parse(line.Split(' ')[^1], provider: null);

    // An orphan stays listed as a zombie where nothing reaps it, as in many a container.
    private static bool IsRunning(int pid)
    {
        try
        {
            using var process = Process.GetProcessById(pid);
            return !OperatingSystem.IsLinux() || !File.ReadAllText($"/proc/{pid}/stat").Contains(") Z ");
        }
        catch (Exception gone) when (gone is ArgumentException or IOException)
        {
            return false;
        }
    }

    /// <summary>A worker is given a cell as it joins, so the sweep cannot end without noticing the kill.</summary>
    private sealed class FirstWorkerKiller : StringWriter
    {
        public List<int> Pids { get; } = [];

        public override void WriteLine(string value)
        {
            base.WriteLine(value);
            if (!value.Contains("has joined"))
                return;
            Pids.Add(PidIn(value));
            if (Pids is [var first])
                LiveCluster.Signal("KILL", first);
        }
    }
}
