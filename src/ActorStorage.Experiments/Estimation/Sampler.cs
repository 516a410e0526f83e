using System.Runtime.ExceptionServices;
using ActorStorage.Protocol;

namespace ActorStorage.Experiments.Estimation;

/// <summary>Draws rounds of samples on many threads. Each sample depends only on the seed and its number.</summary>
internal sealed class Sampler(ulong seed, int threads, CancellationToken cancellation)
{
    // Threads take several samples at a time, so that they seldom write to the same cache line.
    private const int LongestStride = 64;
    private const int StridesForEachThread = 16;

    private long _drawn;

    /// <summary>The cost of all finished rounds. See <see cref="History.Cost"/>.</summary>
    public long Cost { get; private set; }

    /// <summary>
    /// The samples of a round that was stopped. Quick ones are likelier among them, so they are biased.
    /// </summary>
    public IReadOnlyList<Sample> UnfinishedRound { get; private set; } = [];

    /// <returns>Null if it was stopped.</returns>
    public T[]? Draw<T>(int count, Func<SeededRandom, CancellationToken, T> draw)
        where T : Sample
    {
        var samples = new T[count];
        var stride = Math.Clamp(count / (threads * StridesForEachThread), 1, LongestStride);
        var next = 0;
        try
        {
            Parallel.For(0, Math.Min(threads, count), (_, loop) => Work(loop));
        }
        catch (AggregateException failures)
        {
            var bug = failures.InnerExceptions.FirstOrDefault(failure => failure is not OperationCanceledException);
            if (bug is not null)
                ExceptionDispatchInfo.Throw(bug);
        }
        if (Array.Exists(samples, sample => sample is null or { IsCutShort: true }))
        {
            UnfinishedRound = [.. samples.OfType<Sample>()];
            return null;
        }
        _drawn += count;
        Cost += samples.Sum(sample => sample.Cost);
        return samples;

        void Work(ParallelLoopState loop)
        {
            while (!loop.IsExceptional)
            {
                var first = Interlocked.Add(ref next, stride) - stride;
                if (first >= count)
                    return;
                for (var i = first; i < Math.Min(count, first + stride); i++)
                {
                    cancellation.ThrowIfCancellationRequested();
                    samples[i] = draw(SeededRandom.Stream(seed, owner: 0, _drawn + i), cancellation);
                }
            }
        }
    }
}
