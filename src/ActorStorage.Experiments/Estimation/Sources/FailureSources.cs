namespace ActorStorage.Experiments.Estimation.Sources;

internal static class FailureSources
{
    /// <summary>Every kind of chance failure that the scenario has. A new kind is added here.</summary>
    public static IReadOnlyList<IFailureSource> Of(ScenarioFacts facts) => [new DiskSource(facts)];
}
