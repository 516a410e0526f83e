using System.Diagnostics;

namespace ActorStorage.Cluster;

/// <summary>Polls for a change that nothing announces, such as another process starting or ending.</summary>
internal static class Waiting
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(50);

    /// <returns>Whether the condition came to hold in time.</returns>
    public static Task<bool> UntilAsync(Func<bool> condition, TimeSpan timeout, CancellationToken cancellation) =>
        UntilAsync(() => Task.FromResult(condition()), timeout, cancellation);

    /// <returns>Whether the condition came to hold in time.</returns>
    public static async Task<bool> UntilAsync(
        Func<Task<bool>> condition,
        TimeSpan timeout,
        CancellationToken cancellation
    )
    {
        for (var waited = Stopwatch.StartNew(); !await condition(); await Task.Delay(PollInterval, cancellation))
        {
            if (waited.Elapsed > timeout)
                return false;
        }
        return true;
    }
}
