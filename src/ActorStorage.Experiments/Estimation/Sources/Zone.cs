using ActorStorage.Protocol.Events;

namespace ActorStorage.Experiments.Estimation.Sources;

/// <summary>The places in which one history looks for a loss: a committee, or all of them.</summary>
/// <param name="Committee">Null for all.</param>
internal sealed record Zone(int? Committee, int[] Places)
{
    public static Zone Everywhere(ScenarioFacts facts) => new(null, [.. Enumerable.Range(0, facts.Settings.Active)]);

    public bool Contains(int place) => Committee is null || Places.AsSpan().Contains(place);

    public bool Contains(ClusterCollapsed collapse) => Committee is null || Committee == collapse.Committee;
}
