using System.Diagnostics;
using ActorStorage.Protocol;

namespace ActorStorage.Emulation.VirtualTime;

/// <summary>Holds a simulation to the wall clock.</summary>
/// <param name="speed">Cluster seconds for each real second.</param>
/// <param name="fellBehind">
/// Told the lag when it first passes a second, and again each time that it has doubled.
/// </param>
internal sealed class WallClockPace(double speed, Action<TimeSpan> fellBehind, CancellationToken cancellation)
{
    private static readonly TimeSpan LongestWait = TimeSpan.FromHours(1);

    private readonly Stopwatch _clock = new();
    private TimeSpan _tolerated = TimeSpan.FromSeconds(1);

    public void WaitFor(Duration moment)
    {
        // Storing the files takes no cluster time, so it is not counted as lag.
        if (moment > Duration.Zero)
            _clock.Start();
        var ahead = MillisecondsUntil(moment);
        while (ahead >= 1)
        {
            cancellation.WaitHandle.WaitOne(TimeSpan.FromMilliseconds(Math.Min(ahead, LongestWait.TotalMilliseconds)));
            cancellation.ThrowIfCancellationRequested();
            ahead = MillisecondsUntil(moment);
        }
        var lag = TimeSpan.FromMilliseconds(-ahead);
        if (lag > _tolerated)
        {
            _tolerated = lag * 2;
            fellBehind(lag);
        }
    }

    private double MillisecondsUntil(Duration moment) =>
        (moment.Milliseconds / speed) - _clock.Elapsed.TotalMilliseconds;
}
