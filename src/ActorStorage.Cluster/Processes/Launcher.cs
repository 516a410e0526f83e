using System.Diagnostics;
using System.Runtime.InteropServices;
using ActorStorage.Cluster.Folders;
using ActorStorage.Emulation.Input;
using ActorStorage.Protocol;

namespace ActorStorage.Cluster.Processes;

/// <summary>Starts and ends the processes of a state folder.</summary>
internal static class Launcher
{
    public const string HiddenCommand = "process";
    private const string ErrorPrefix = "error: ";
    private const long LargestLogBytes = 8 << 20;

    /// <summary>The caller must know that no other process of this name is being started.</summary>
    public static Process Start(StateFolder folder, string name)
    {
        folder.Processes.Sweep(name);
        var start = Tool(HiddenCommand, name, "--state", folder.Root);
        start.WorkingDirectory = Path.GetPathRoot(folder.Root);
        // Many processes share few cores: none may spend its start on profiling.
        start.Environment["DOTNET_TieredPGO"] = "0";
        // Only what is truly hot is compiled again: at the usual 30 calls, that takes a quarter of a large put's time.
        start.Environment["DOTNET_TC_CallCountThreshold"] = "0x400";
        // Pieces are large and short-lived. Left to itself, the collector lets hundreds of megabytes of them pile up.
        start.Environment["DOTNET_GCConserveMemory"] = "7";
        start.Environment["DOTNET_GCgen0size"] = "0x800000";
        return Assertion.NotNull(Process.Start(start));
    }

    /// <summary>How to start another process of this tool.</summary>
    public static ProcessStartInfo Tool(params IEnumerable<string> arguments)
    {
        var host = Path.Combine(
            RuntimeEnvironment.GetRuntimeDirectory(),
            "..",
            "..",
            "..",
            OperatingSystem.IsWindows() ? "dotnet.exe" : "dotnet"
        );
        var tool = Path.Combine(AppContext.BaseDirectory, "actorstorage.dll");
        // With streams of its own, or whoever reads the output of `up --detach` would wait until the cluster ends.
        return new ProcessStartInfo(Path.GetFullPath(host), [tool, .. arguments])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            CreateNoWindow = true,
            Environment =
            {
                // Many processes share few cores: none may spin while idle.
                ["DOTNET_ThreadPool_UnfairSemaphoreSpinLimit"] = "0",
                // A killed process would leave its diagnostic socket in the temporary folder.
                ["DOTNET_EnableDiagnostics"] = Environment.GetEnvironmentVariable("DOTNET_EnableDiagnostics") ?? "0",
            },
        };
    }

    /// <summary>
    /// For the started process: leaves its parent's terminal, and sends all that it prints to its log.
    /// </summary>
    public static void Detach(StateFolder folder, string name)
    {
        if (!OperatingSystem.IsWindows())
            _ = NewSession();
        var path = folder.LogOf(name);
        if (new FileInfo(path) is { Exists: true, Length: > LargestLogBytes })
            File.Move(path, path + ".old", overwrite: true);
        var log = new FileStream(path, FileMode.Append, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete);
        Console.SetError(new StreamWriter(log) { AutoFlush = true });
        Console.SetOut(Console.Error);
        AppDomain.CurrentDomain.UnhandledException += (_, crash) => Console.Error.WriteLine(crash.ExceptionObject);
    }

    public static void LogFatalError(string cause) => Console.Error.WriteLine(ErrorPrefix + cause);

    /// <summary>Why a process has ended, for whoever started it.</summary>
    public static JobFailedException Ended(StateFolder folder, string name)
    {
        var log = folder.LogOf(name);
        var last = File.Exists(log) ? File.ReadLines(log).LastOrDefault() : null;
        return new(
            last?.StartsWith(ErrorPrefix, StringComparison.Ordinal) == true
                ? last[ErrorPrefix.Length..]
                : $"{name} has ended: see {log}"
        );
    }

    /// <returns>The processes that were running.</returns>
    public static async Task<List<LiveProcess>> StopAllAsync(StateFolder folder)
    {
        var table = folder.Processes;
        var running = table.Live();
        if (Directory.Exists(table.Folder))
            folder.ShouldRun = false;
        if (!await Waiting.UntilAsync(() => table.Live().Count == 0, TimeSpan.FromSeconds(10), CancellationToken.None))
            table.Live().ForEach(table.Kill);
        if (!await Waiting.UntilAsync(() => table.Live().Count == 0, TimeSpan.FromSeconds(30), CancellationToken.None))
            throw new JobFailedException(
                $"these processes will not end: {string.Join(", ", table.Live().Select(process => process.Pid))}"
            );
        // A lock is freed a moment before its process has left the system's list.
        await Waiting.UntilAsync(
            () => !running.Exists(process => IsListed(process.Pid)),
            TimeSpan.FromSeconds(2),
            CancellationToken.None
        );
        running.ForEach(process => table.Sweep(process.Name));
        return running;
    }

    private static bool IsListed(int pid)
    {
        try
        {
            Process.GetProcessById(pid).Dispose();
            return true;
        }
        catch (ArgumentException)
        {
            return false;
        }
    }

    [DllImport("libc", EntryPoint = "setsid")]
    private static extern int NewSession();
}
