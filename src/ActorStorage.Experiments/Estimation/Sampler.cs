using System.Runtime.ExceptionServices;

namespace ActorStorage.Experiments.Estimation;

/// <summary>Draws a round of samples on many threads, and adds them as one thread would have.</summary>
internal sealed class Sampler(ulong seed, int threads, CancellationToken cancellation)
{
    /// <summary>The samples of a round that was stopped. Quick ones are likelier among them, so they are kept apart.</summary>
    public IReadOnlyList<Sample> LeftOver { get; private set; } = [];

    /// <returns>False if it was stopped, and then nothing was added.</returns>
    public bool Draw(Stratum stratum, int count)
    {
        var samples = new Sample[count];
        Array.Fill(samples, new Sample { IsCutShort = true });
        // Several at a time, so that threads do not write to the same cache line.
        var (next, stride) = (0, Math.Clamp(count / (threads * 16), 1, 64));
        try
        {
            Parallel.For(0, Math.Min(threads, count), (_, loop) =>
            {
                for (int first; !loop.IsExceptional && (first = Interlocked.Add(ref next, stride) - stride) < count;)
                {
                    for (var i = first; i < Math.Min(count, first + stride); i++)
                    {
                        cancellation.ThrowIfCancellationRequested();
                        samples[i] = stratum.Draw(seed, stratum.Count + i, cancellation);
                    }
                }
            });
        }
        catch (AggregateException failures)
        {
            if (failures.InnerExceptions.FirstOrDefault(failure => failure is not OperationCanceledException) is { } failure)
                ExceptionDispatchInfo.Throw(failure);
        }
        if (Array.Exists(samples, sample => sample.IsCutShort))
        {
            LeftOver = samples;
            return false;
        }
        foreach (var sample in samples)
            stratum.Add(sample);
        return true;
    }
}
