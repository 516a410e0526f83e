using System.Diagnostics;

namespace ActorStorage.Cluster;

/// <summary>For what another process does without a word, such as starting or ending.</summary>
internal static class Waiting
{
    private static readonly TimeSpan UsualPause = TimeSpan.FromMilliseconds(50);

    /// <returns>Whether the condition came to hold in time.</returns>
    public static Task<bool> UntilAsync(Func<bool> condition, TimeSpan patience, CancellationToken cancellation) =>
        UntilAsync(() => Task.FromResult(condition()), patience, cancellation);

    /// <returns>Whether the condition came to hold in time.</returns>
    public static async Task<bool> UntilAsync(
        Func<Task<bool>> condition,
        TimeSpan patience,
        CancellationToken cancellation
    )
    {
        for (var waited = Stopwatch.StartNew(); !await condition(); await Task.Delay(UsualPause, cancellation))
        {
            if (waited.Elapsed > patience)
                return false;
        }
        return true;
    }
}
