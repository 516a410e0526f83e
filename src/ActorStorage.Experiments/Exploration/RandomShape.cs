using ActorStorage.Emulation.Scenarios;
using ActorStorage.Protocol;

namespace ActorStorage.Experiments.Exploration;

/// <summary>
/// Draws the settings that a scenario leaves open. The clusters are small and quick, so that faults meet often.
/// </summary>
internal sealed class RandomShape(Scenario scenario, SeededRandom random)
{
    private static readonly string[] LayoutKeys =
    [
        "cluster.active",
        "cluster.dispersals",
        "cluster.needed",
        "cluster.scheme",
        "cluster.committees",
        "nodes.",
    ];

    private static readonly string[] DiskKeys =
    [
        "cluster.capacity",
        "failures.",
        "migration.",
        "disk-types.",
        "nodes.",
        "run.sample-files",
        "faults",
    ];

    private readonly List<string> _stated = [.. scenario.Stated.Select(setting => setting.Key)];
    private readonly List<string> _drawn = [];

    // About how long the run will be. Whatever recurs is drawn in proportion, or a run of a year would never end.
    private Duration Span
    {
        get
        {
            var recovery = scenario.Protocol.Recovery;
            var node = scenario.Protocol.UsualNode;
            var bytes = (long)(node.Capacity * node.Fill);
            var recoveries = States("recovery.rebuild-", "recovery.install-")
                ? (recovery.Rebuild.MeanFor(bytes) + recovery.Install.MeanFor(bytes)) * 10
                : Duration.Zero;
            var stated =
                States("run.duration") ? scenario.Duration
                : scenario.Faults is [.., var last] ? last.At
                : recoveries;
            return Duration.Max(Duration.Max(stated, recoveries), scenario.Protocol.Timeout * 240);
        }
    }

    /// <returns>Each as <c>key = value</c>.</returns>
    public List<string> Draw()
    {
        var migrates = States("migration.enabled") ? scenario.Protocol.Migration is not null : random.Chance(0.3);
        var active = States(LayoutKeys) ? scenario.Protocol.Active : DrawLayout(migrates);
        Offer("cluster.spares", random.Below(4));
        Offer("cluster.racks", random.Chance(0.2) ? Math.Min(active, 2 + random.Below(2)) : 1);
        Offer("cluster.piece-size", scenario.SampleFiles > 0 ? "32KiB" : "1KiB");
        DrawRecovery();
        Offer("cluster.scrub-period", Trial.Exactly(Span * OneOf(0.5, 3, 3)));
        Offer("network.latency", Trial.Exactly(scenario.Protocol.Timeout * OneOf(0, 0.002, 0.04, 0.19)));
        Offer("network.detection", OneOf("2s", "5s", "20s"));
        Offer("failures.repair-time", OneOf("5s", "1m", "10m", "never"));
        if (migrates && !States(DiskKeys))
        {
            DrawMigration(active);
        }
        else
        {
            Offer("cluster.fill", OneOf("0", "0.5"));
            if (!States("failures.model", "failures.lifetime", "failures.afr"))
                Offer("failures.model", "none");
        }
        return _drawn;
    }

    private int DrawLayout(bool migrates)
    {
        var needed = 1 + random.Below(3);
        var dispersals = needed + OneOf(0, 1, 1, 1, 2, 2, 2, 2, 2, 3);
        var scheme = migrates ? "all-k-of-v" : OneOf("all-k-of-v", "groups", "random");
        var active =
            scheme == "groups" ? dispersals * (1 + random.Below(2)) : dispersals + (migrates ? 1 : 0) + random.Below(2);
        Offer("cluster.active", active);
        Offer("cluster.dispersals", dispersals);
        Offer("cluster.needed", needed);
        Offer("cluster.scheme", scheme);
        return active;
    }

    private void DrawRecovery()
    {
        if (!States("recovery.rebuild-rate", "recovery.install-rate"))
        {
            Offer("recovery.rebuild-time", OneOf("0s", "4s", "30s", "2m"));
            Offer("recovery.install-time", OneOf("0s", "4s", "30s"));
        }
        Offer("recovery.distribution", OneOf("fixed", "fixed", "exponential"));
        Offer("recovery.sharing", OneOf("none", "coordinator", "group"));
        Offer("recovery.hand-over", OneOf("resume", "restart"));
        Offer("recovery.on-no-spare", random.Chance(0.1) ? "collapse" : "wait");
        Offer("recovery.on-loss", OneOf("collapse", "continue"));
        Offer("recovery.clients", random.Chance(0.2) ? "wait" : "degraded");
    }

    // Disks so small that a few files fill them, and so unequally worn that the files move at once.
    private void DrawMigration(int active)
    {
        Offer("cluster.capacity", "100kB");
        Offer("cluster.fill", OneOf("0", "0.05"));
        Offer("failures.model", "wear");
        Offer("migration.enabled", "true");
        Offer("migration.rate", "20kB/s");
        Offer("migration.period", Trial.Exactly(Span * OneOf(0.03, 0.1)));
        for (var node = 1; node <= active; node++)
            Offer($"nodes.n{node}.age", $"{random.Below(7)}y");
    }

    // Whether the scenario states a key that starts with one of the prefixes.
    private bool States(params string[] prefixes) =>
        _stated.Exists(key => Array.Exists(prefixes, prefix => key.StartsWith(prefix, StringComparison.Ordinal)));

    // Sets the key, unless the scenario states it.
    private void Offer(string key, object value)
    {
        if (!_stated.Contains(key))
            _drawn.Add($"{key} = {value}");
    }

    private T OneOf<T>(params T[] choices) => random.Pick(choices);
}
