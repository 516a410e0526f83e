using ActorStorage.Emulation.Scenarios;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Experiments.Estimation;
using ActorStorage.Experiments.Estimation.Methods;
using ActorStorage.Protocol;

namespace ActorStorage.Experiments.Papers.Committees;

/// <summary>The paper's own method, trials that are left to chance, on a small scale.</summary>
internal static class PlainSamples
{
    private const int TimedCrashes = 1000;

    public static Histogram TimesToCollapse(Scenario scenario, int trials, PaperProgress work)
    {
        var lives = new PlainLives(new ScenarioFacts(scenario, Engine.Direct));
        lives.Draw(new Sampler(scenario.Protocol.Seed, work.Threads, work.Cancellation), trials);
        work.Cancellation.ThrowIfCancellationRequested();
        work.Progress(1);
        return Assertion.NotNull(lives.Histogram);
    }

    /// <summary>The CPU seconds for each simulated year, from a timed sample.</summary>
    public static double SecondsForYear(Scenario scenario, CancellationToken cancellation)
    {
        var facts = new ScenarioFacts(scenario, Engine.Direct);
        var random = SeededRandom.Stream(scenario.Protocol.Seed, 0, 0);
        var length = Duration.FromHours(TimedCrashes * facts.ShortestLife / facts.Nodes);
        var before = Environment.CpuUsage.TotalTime;
        for (var left = length; left > Duration.Zero;)
        {
            using var history = new History(facts, random, cancellation);
            history.Start();
            history.Run(left);
            left = history.Collapse is null ? Duration.Zero : left - history.Simulation.Now;
        }
        return (Environment.CpuUsage.TotalTime - before).TotalSeconds / (length.Hours / Duration.HoursPerYear);
    }
}
