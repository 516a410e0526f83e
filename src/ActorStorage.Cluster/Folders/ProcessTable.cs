using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using System.Text.Json.Serialization;
using ActorStorage.Emulation.Input;

namespace ActorStorage.Cluster.Folders;

internal sealed record LiveProcess(string Name, int Pid);

/// <summary>What a process says of itself to the others that share its state folder.</summary>
/// <param name="Address">Of its actor system.</param>
/// <param name="IsMember">Others can join the cluster through it.</param>
/// <param name="IsPrimary">
/// It holds the primary's lock, front.lock. The stored names say "front", and must stay for existing state folders.
/// </param>
/// <param name="Endpoint">Where it serves HTTP, once it does.</param>
internal sealed record ProcessInfo(
    string Name,
    int Pid,
    string Address,
    bool IsMember = false,
    [property: JsonPropertyName("is_front")] bool IsPrimary = false,
    string? Endpoint = null
);

/// <summary>
/// The live processes of one state folder. Each locks a file that is named after its pid, so a pid that has gone to
/// another program is never taken for one of them.
/// </summary>
internal sealed class ProcessTable(string folder)
{
    public string Folder => folder;

    public List<LiveProcess> Live() => [.. Registered().Where(IsAlive).OrderBy(process => process.Pid)];

    public bool IsAlive(LiveProcess process) => FileLock.IsHeld(PathOf(process, "pid"));

    /// <summary>What each live process has published about itself.</summary>
    public List<ProcessInfo> ReadInfos() =>
        [.. Live().Select(process => StateFolder.ReadJson<ProcessInfo>(PathOf(process, "json"))).OfType<ProcessInfo>()];

    public ProcessInfo? Primary() => ReadInfos().Find(info => info.IsPrimary);

    /// <summary>
    /// Takes the calling process's locks, which it must hold until it ends. Waits for an exiting process of the same
    /// name.
    /// </summary>
    public async Task<IDisposable[]> RegisterAsync(string name, TimeSpan patience, CancellationToken cancellation)
    {
        var self = new LiveProcess(name, Environment.ProcessId);
        File.Delete(PathOf(self, "json"));
        var alive = await FileLock.TakeAsync(PathOf(self, "pid"), patience, cancellation);
        return [alive, await FileLock.TakeAsync(Path.Combine(folder, name + ".lock"), patience, cancellation)];
    }

    public void Publish(ProcessInfo info) =>
        StateFolder.WriteJson(PathOf(new(info.Name, info.Pid), "json"), info, durable: false);

    /// <summary>
    /// Deletes the files of ended processes of this name. No process of the name may be starting meanwhile.
    /// </summary>
    public void Sweep(string name)
    {
        foreach (var ended in Registered().Where(process => process.Name == name && !IsAlive(process)))
        {
            File.Delete(PathOf(ended, "json"));
            File.Delete(PathOf(ended, "pid"));
        }
    }

    public void Kill(LiveProcess process)
    {
        try
        {
            using var running = Process.GetProcessById(process.Pid);
            if (IsAlive(process))
                running.Kill();
        }
        catch (Exception ended) when (ended is ArgumentException or InvalidOperationException)
        {
            // It has gone by itself.
        }
        catch (Win32Exception refused)
        {
            throw new JobFailedException($"cannot end process {process.Pid}: {refused.Message}", refused);
        }
    }

    private IEnumerable<LiveProcess> Registered()
    {
        foreach (var path in Directory.Exists(folder) ? Directory.GetFiles(folder, "*.pid") : [])
        {
            if (
                Path.GetFileName(path).Split('.') is [var name, var digits, _]
                && int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out var pid)
            )
            {
                yield return new LiveProcess(name, pid);
            }
        }
    }

    private string PathOf(LiveProcess process, string extension) =>
        Path.Combine(folder, $"{process.Name}.{process.Pid}.{extension}");
}
