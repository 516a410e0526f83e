using ActorStorage.Emulation.Scenarios;
using ActorStorage.Experiments.Estimation;
using ActorStorage.Experiments.Tests.Estimation.Oracles;
using MathNet.Numerics.Statistics;

namespace ActorStorage.Benchmarks.Estimating;

/// <summary>
/// Holds the estimates of random scenarios against their exact values. CASES=7,20-30 chooses other cases than the
/// first 500, and a single case is printed as a scenario too.
/// </summary>
internal sealed class IntervalsBenchmark : IBenchmark
{
    private const double Precision = 0.1,
        QuickSeconds = 10,
        LimitSeconds = 15,
        DeviationsIn99 = 2.576;

    public string Name => "intervals";

    public Task RunAsync(TextWriter output)
    {
        var numbers = (Environment.GetEnvironmentVariable("CASES") ?? "1-500").Split(',').SelectMany(Range).ToList();
        var results = new List<Result>();
        foreach (var number in numbers)
        {
            var drawn = RandomCase.Draw(number);
            if (numbers.Count == 1)
                output.WriteLine($"{drawn.Hocon}# mission: {drawn.Mission}");
            results.Add(Run(drawn));
            output.WriteLine($"{number} {results[^1]}");
        }
        foreach (var kind in results.GroupBy(result => result.Case.Kind))
            output.WriteLine($"{kind.Key}: {Summary([.. kind])}");
        output.WriteLine($"missions: {Summary(results.FindAll(result => result.Case.Mission is not null))}");
        output.WriteLine($"mean times: {Summary(results.FindAll(result => result.Case.Mission is null))}");
        output.WriteLine($"all: {Summary(results)}");
        return Task.CompletedTask;
    }

    // The limit is on CPU time, so that a busy machine gives the same results.
    private static Result Run(RandomCase drawn)
    {
        // Not disposed, since the timer may ring once more.
        var stop = new CancellationTokenSource();
        var start = Environment.CpuUsage.TotalTime;
        var estimator = new Estimator(new Question(drawn.Mission, Precision), threads: 1);
        using var watch = new Timer(StopIfLate, null, TimeSpan.Zero, TimeSpan.FromSeconds(0.5));
        var estimate = estimator.Run(Scenario.Parse(drawn.Hocon), interrupt: stop.Token);
        return new Result(drawn, estimate, Seconds());

        double Seconds() => (Environment.CpuUsage.TotalTime - start).TotalSeconds;

        void StopIfLate(object state)
        {
            if (Seconds() > LimitSeconds)
                stop.Cancel();
        }
    }

    private static IEnumerable<int> Range(string text)
    {
        var ends = Array.ConvertAll(text.Split('-'), int.Parse);
        return Enumerable.Range(ends[0], ends[^1] - ends[0] + 1);
    }

    private static string Summary(List<Result> results)
    {
        var unwarned = results.FindAll(result => result.Estimate.Warnings is []);
        var quick = unwarned.Count(result => result.Seconds <= QuickSeconds);
        var worst = unwarned.Select(result => Math.Max(result.Ratio, 1 / result.Ratio)).DefaultIfEmpty(1).Max();
        var median = results.Select(result => result.Seconds).Order().ElementAtOrDefault(results.Count / 2);
        var misses = results.Count(result => result.Misses);
        var errors = unwarned.Select(result => result.Error).ToList();
        return $"{results.Count} cases, {misses} miss, {results.Count - unwarned.Count} warn, "
            + $"the worst of the others is off {worst:0.00} times; "
            + $"{quick} reach ±{Precision:0%} in {QuickSeconds} CPU s "
            + $"(median {median:0.00} s); in standard errors, the mean error is {errors.Mean():0.00} "
            + $"and the root mean square {errors.RootMeanSquare():0.00}";
    }

    private sealed record Result(RandomCase Case, Estimate Estimate, double Seconds)
    {
        public double Ratio => Estimate.Figure.Value / Case.Exact;

        public double Error =>
            Math.Log(Ratio) * 2 * DeviationsIn99 / Math.Log(Estimate.Figure.High.Value / Estimate.Figure.Low);

        public bool Misses => !Estimate.Figure.Contains(Case.Exact);

        public override string ToString() =>
            $"{Case.Kind}, {EstimateText.NameOf(Estimate.Method)}: {Ratio:0.000} of {Case.Exact:0.00e0}, "
            + $"±{Estimate.Figure.Precision:0.0%}, {Estimate.Samples} samples, {Seconds:0.00} s"
            + (Misses ? " MISS" : "")
            + string.Concat(Estimate.Warnings.Select(warning => $"; {warning}"));
    }
}
