using System.Diagnostics;
using System.Globalization;
using System.Text.Json;
using ActorStorage.Cli;
using ActorStorage.Cluster.Folders;

namespace ActorStorage.Benchmarks.Clusters;

/// <summary>A cluster of processes in a temporary folder, driven through the tool's own commands.</summary>
internal sealed class ScratchCluster : IAsyncDisposable
{
    public string Root { get; } = Directory.CreateTempSubdirectory("actorstorage-benchmark-").FullName;

    private StateFolder Folder => new(Path.Combine(Root, "state"));

    public async Task<JsonElement> RunAsync(params string[] args)
    {
        using StringWriter output = new(),
            error = new();
        return await Application.RunAsync([.. args, "--json", "--state", Folder.Root], output, error) == 0
            ? JsonDocument.Parse(output.ToString()).RootElement
            : throw new InvalidOperationException($"{string.Join(' ', args)}: {error}{output}");
    }

    public Task<JsonElement> ConsoleAsync(params string[] commands) =>
        RunAsync(["console", .. commands.SelectMany(command => new[] { "-c", command })]);

    public static async Task<double> SecondsOfAsync(Func<Task> work)
    {
        var watch = Stopwatch.StartNew();
        await work();
        return watch.Elapsed.TotalSeconds;
    }

    /// <summary>The most that each live process has had resident, in MB.</summary>
    public IEnumerable<double> PeakMegabytes() =>
        Folder
            .Processes.Live()
            .Select(live =>
            {
                using var process = Process.GetProcessById(live.Pid);
                return process.PeakWorkingSet64 / 1e6;
            });

    public string PeakMemory() =>
        string.Join(", ", PeakMegabytes().Select(peak => peak.ToString("0", CultureInfo.InvariantCulture)));

    /// <summary>
    /// Of a part of the state folder, or of all of it, with each file rounded up to whole blocks of 4 KiB.
    /// </summary>
    public long BytesOnDisk(string part = "") =>
        new DirectoryInfo(Path.Combine(Folder.Root, part))
            .EnumerateFiles("*", SearchOption.AllDirectories)
            .Sum(file => (file.Length + 4095) / 4096 * 4096);

    public async Task<SmallPuts> UpWithClientsAsync()
    {
        var up = await RunAsync("up", "--detach", "--processes", "1");
        return new SmallPuts(Text("endpoint"), Text("access_key"), Text("secret_key"));

        string Text(string field) => up.GetProperty(field).GetString();
    }

    /// <summary>How often a process was downed, or gave up its membership.</summary>
    public int Downings() =>
        Directory
            .GetFiles(Path.GetDirectoryName(Folder.LogOf("p1")))
            .SelectMany(File.ReadLines)
            .Count(line =>
                line.Contains(": downing ", StringComparison.Ordinal)
                || line.Contains(": joining anew", StringComparison.Ordinal)
            );

    public async ValueTask DisposeAsync()
    {
        await RunAsync("down");
        Directory.Delete(Root, recursive: true);
    }
}
