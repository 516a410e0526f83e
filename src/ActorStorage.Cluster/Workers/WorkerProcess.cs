using System.Diagnostics;
using System.Text.Json;
using ActorStorage.Cluster.Processes;
using ActorStorage.Emulation.Input;
using ActorStorage.Protocol;
using Akka.Actor;

namespace ActorStorage.Cluster.Workers;

/// <summary>A worker as its pool sees it. Disposing of it ends its process.</summary>
internal sealed class WorkerProcess : IAsyncDisposable
{
    private readonly Process _process;
    private volatile string? _firstErrorLine;

    public WorkerProcess(int number, IEnumerable<string> arguments)
    {
        Number = number;
        _process = Assertion.NotNull(Process.Start(Launcher.Tool(arguments)));
        Pid = _process.Id;
        _process.ErrorDataReceived += (_, line) => _firstErrorLine ??= line.Data;
        _process.BeginErrorReadLine();
        _process.BeginOutputReadLine();
    }

    public int Number { get; }

    public int Pid { get; }

    public bool HasEnded => _process.HasExited;

    /// <summary>Null until it has joined and asked for work.</summary>
    public Address? Address { get; set; }

    /// <summary>For how many ticks in a row it has been outside the cluster, or unreachable.</summary>
    public int SilentTicks { get; set; }

    /// <summary>The first line that it wrote as an error, to end a sentence with.</summary>
    public string FirstError => _firstErrorLine is { } line ? $": {UserText.Printable(line)}" : "";

    public void Invite(Address pool, string secret)
    {
        try
        {
            _process.StandardInput.WriteLine(JsonSerializer.Serialize(new JoinTicket(pool.ToString(), secret, Number)));
        }
        catch (IOException)
        {
            // It has ended already, which the pool sees at its next tick.
        }
    }

    public async ValueTask DisposeAsync()
    {
        _process.Kill();
        await _process.WaitForExitAsync();
        _process.Dispose();
    }
}
