namespace ActorStorage.Benchmarks.Simulating;

internal static class CpuTime
{
    /// <summary>The seconds that this process spends on the work, on all of its threads.</summary>
    public static double Of(Action work)
    {
        var before = Environment.CpuUsage.TotalTime;
        work();
        return (Environment.CpuUsage.TotalTime - before).TotalSeconds;
    }

    /// <summary>The median rate of each peer, measured in turns so that a busy machine slows them alike.</summary>
    public static double[] Medians(int rounds, params Func<double>[] peers)
    {
        // The first rounds are for the compiler.
        var rates = Enumerable.Range(0, rounds + 2).Select(_ => peers.Select(peer => peer()).ToArray()).ToList()[2..];
        return [.. peers.Select((_, i) => rates.Select(round => round[i]).Order().ElementAt(rounds / 2))];
    }
}
