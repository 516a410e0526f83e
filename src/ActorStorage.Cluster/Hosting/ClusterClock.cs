using System.Diagnostics;
using ActorStorage.Protocol;

namespace ActorStorage.Cluster.Hosting;

/// <summary>
/// The cluster's time, which passes only while it is up. It never goes back, and catches up with the primary's.
/// </summary>
/// <param name="speed">Cluster seconds for each real second.</param>
internal sealed class ClusterClock(double speed)
{
    // .NET's timers refuse a wait of more than some weeks.
    private static readonly TimeSpan LongestWait = TimeSpan.FromDays(1);

    private readonly Stopwatch _running = new();
    private readonly Lock _gate = new();
    private Duration _offset;

    public Duration Now
    {
        get
        {
            lock (_gate)
                return _offset + Duration.FromSeconds(_running.Elapsed.TotalSeconds * speed);
        }
    }

    /// <summary>Moves the clock forward to a known time, if it is behind. The first call starts the clock.</summary>
    public void CatchUp(Duration known)
    {
        lock (_gate)
        {
            _offset += Duration.Max(Duration.Zero, known - Now);
            _running.Start();
        }
    }

    /// <summary>The real time to wait before looking again whether the moment has come.</summary>
    public TimeSpan WaitFor(Duration moment) =>
        TimeSpan.FromMilliseconds(
            Math.Clamp(Math.Ceiling((moment - Now).Milliseconds / speed), 0, LongestWait.TotalMilliseconds)
        );

    public async Task DelayAsync(Duration time, CancellationToken cancellation)
    {
        for (var end = Now + time; Now < end;)
            await Task.Delay(WaitFor(end), cancellation);
    }
}
