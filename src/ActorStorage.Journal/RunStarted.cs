using ActorStorage.Emulation.Runs;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Protocol;

namespace ActorStorage.Journal;

internal enum RunMode
{
    Virtual,
    RealTime,
    Console,
    Cluster,
}

/// <summary>The first entry of a log: all that it takes to run it again.</summary>
/// <param name="Name">What the user called the scenario.</param>
/// <param name="Scenario">HOCON that names every key.</param>
internal sealed record RunStarted(RunMode Mode, DateTimeOffset Time, string Name, long Seed, string Scenario)
    : JournalEntry(Duration.Zero)
{
    /// <summary>Every protocol message is in the log too.</summary>
    public bool Messages { get; init; }

    /// <summary>Null when the run stored the scenario's sample files, or none.</summary>
    public InputFolder? Input { get; init; }

    public override string Kind => "run-started";

    public override string Sentence => $"the run of {Name} starts, with seed {Seed}";

    public static RunStarted Now(RunMode mode, Scenario scenario, string? name = null) =>
        new(
            mode,
            DateTimeOffset.FromUnixTimeSeconds(DateTimeOffset.UtcNow.ToUnixTimeSeconds()),
            name ?? "a cluster",
            (long)scenario.Protocol.Seed,
            scenario.Text
        );
}

/// <param name="Files">How many it held. They are the run's first <c>stored</c> events.</param>
/// <param name="PassedOver">The folders that the run itself wrote to.</param>
internal sealed record InputFolder(string Path, int Files, IReadOnlyList<string> PassedOver)
{
    /// <summary>What it held that was not stored.</summary>
    public IReadOnlyList<SkippedEntry> Skipped { get; init; } = [];
}
