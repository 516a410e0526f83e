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
/// It holds the primary's lock. The file keeps the first release's word for that, as the lock's does.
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

    public List<LiveProcess> Live() => [.. Enrolled().Where(IsAlive).OrderBy(process => process.Pid)];

    public bool IsAlive(LiveProcess process) => FileLock.IsHeld(PathOf(process, "pid"));

    public List<ProcessInfo> Infos() =>
        [.. Live().Select(process => StateFolder.ReadJson<ProcessInfo>(PathOf(process, "json"))).OfType<ProcessInfo>()];

    public ProcessInfo? Primary() => Infos().Find(info => info.IsPrimary);

    /// <summary>
    /// For the calling process, until it ends. Waits for one of the same name that is on its way out.
    /// </summary>
    public async Task<IDisposable[]> EnrolAsync(string name, TimeSpan patience, CancellationToken cancellation)
    {
        var self = new LiveProcess(name, Environment.ProcessId);
        File.Delete(PathOf(self, "json"));
        var alive = await FileLock.TakeAsync(PathOf(self, "pid"), patience, cancellation);
        return [alive, await FileLock.TakeAsync(Path.Combine(folder, name + ".lock"), patience, cancellation)];
    }

    public void Publish(ProcessInfo info) =>
        StateFolder.WriteJson(PathOf(new(info.Name, info.Pid), "json"), info, durable: false);

    /// <summary>
    /// Removes what the ended processes of a name left. Only while none of that name is being started.
    /// </summary>
    public void Sweep(string name)
    {
        foreach (var ended in Enrolled().Where(process => process.Name == name && !IsAlive(process)))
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

    private IEnumerable<LiveProcess> Enrolled()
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
