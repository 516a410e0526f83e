using System.Runtime.InteropServices;

namespace ActorStorage.Cli.Shell;

/// <summary>
/// The first Ctrl-C or SIGTERM asks the command to end cleanly. One that comes much later ends the process.
/// </summary>
internal sealed class Interrupts : IDisposable
{
    // `dotnet run` and the terminal may each pass on the same Ctrl-C.
    private const int EchoMilliseconds = 1000;

    private static CancellationTokenSource? _innerJob;

    private readonly CancellationTokenSource _command = new();
    private readonly PosixSignalRegistration[] _signals;
    private long _firstAt;

    public Interrupts() =>
        _signals = [
            PosixSignalRegistration.Create(PosixSignal.SIGINT, OnSignal),
            PosixSignalRegistration.Create(PosixSignal.SIGTERM, OnSignal),
        ];

    public CancellationToken Token => _command.Token;

    /// <summary>While the job runs, Ctrl-C ends only the job: a console goes back to its prompt.</summary>
    public static async Task ConfineToAsync(Func<CancellationToken, Task> job, CancellationToken cancellation)
    {
        // Not disposed, since a signal may still be on its way to it.
        var inner = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        _innerJob = inner;
        try
        {
            await job(inner.Token);
        }
        finally
        {
            _innerJob = null;
        }
    }

    public void Dispose()
    {
        Array.ForEach(_signals, signal => signal.Dispose());
        _command.Dispose();
    }

    private void OnSignal(PosixSignalContext signal)
    {
        if (signal.Signal == PosixSignal.SIGINT && _innerJob is { } job)
        {
            signal.Cancel = true;
            _ = job.CancelAsync();
            return;
        }
        if (!_command.IsCancellationRequested)
            _firstAt = Environment.TickCount64;
        signal.Cancel = Environment.TickCount64 - _firstAt < EchoMilliseconds;
        _ = _command.CancelAsync();
    }
}
