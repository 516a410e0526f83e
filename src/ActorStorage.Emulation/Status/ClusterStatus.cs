using System.Text.Json.Serialization;
using ActorStorage.Emulation.Commands;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Nodes;
using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.State;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Emulation.Status;

/// <summary>
/// A cluster at one moment, as the console, a replay and the dashboard show it. Its fields are those of <c>--json</c>.
/// </summary>
/// <param name="Recovering">How many recoveries are under way.</param>
/// <param name="Recoveries">How many have ended with a spare in the lost node's place.</param>
/// <param name="AtRisk">The first few of the files that lack dispersals.</param>
internal sealed record ClusterStatus(
    double ElapsedHours,
    bool Collapsed,
    CollapseCause? CollapseCause,
    long Crashes,
    long Recoveries,
    int Recovering,
    int FilesStored,
    int FilesAtRisk,
    long MigratedBytes,
    IReadOnlyList<NodeStatus> Nodes,
    IReadOnlyList<RecoveryStatus> UnderWay,
    IReadOnlyList<FileStatus> AtRisk
)
{
    private const int MostFilesListed = 100;

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public WorkloadTally? Workload { get; init; }

    public Health Health { get; init; }

    /// <summary>Those that are beyond repair, and have not been deleted or overwritten since.</summary>
    public int FilesLost { get; init; }

    /// <summary>The bytes of those files, and of all modelled data that was ever lost.</summary>
    public long BytesLost { get; init; }

    /// <summary>The names of the first few.</summary>
    public IReadOnlyList<string> LostFiles { get; init; } = [];

    /// <param name="stats">What the nodes say of themselves. A log has none, so a replay shows no wear.</param>
    /// <param name="checking">Some node has yet to say whether it holds all that it should.</param>
    public static ClusterStatus Of(
        ProtocolSettings settings,
        ClusterState state,
        Duration now,
        IReadOnlyList<NodeStats> stats,
        bool checking = false
    )
    {
        var statsOf = stats.ToDictionary(node => node.Node);
        var atRisk = FilesAtRiskIn(state);
        var lost = state.Catalog.LostFiles().ToList();
        var hasUnusableDisk = stats.Any(node =>
            node.DiskProblem is not null && state.Knows(node.Node) && state[node.Node].Role == Role.Active
        );
        return new ClusterStatus(
            now.Hours,
            state.Collapse is not null,
            state.Collapse?.Cause,
            state.Crashes,
            state.Replacements,
            state.Recoveries.Count,
            state.Catalog.Count,
            atRisk.Count,
            state.MigratedBytes,
            [
                .. state.Members.Select(member =>
                    NodeStatus.Of(settings, state, member, statsOf.GetValueOrDefault(member.Id))
                ),
            ],
            [.. state.Recoveries.Select(RecoveryStatus.Of)],
            [
                .. atRisk
                    .Select(file => FileStatus.Of(settings, state, file))
                    .OrderBy(file => file.Dispersals)
                    .Take(MostFilesListed),
            ]
        )
        {
            Health =
                state.Collapse is not null ? Health.Collapsed
                : state.Recoveries.Count > 0 ? Health.Recovering
                : atRisk.Count > 0 || hasUnusableDisk ? Health.Degraded
                : checking ? Health.Checking
                : lost.Count > 0 ? Health.FilesLost
                : Health.Healthy,
            FilesLost = lost.Count,
            BytesLost = state.Losses.Bytes(),
            LostFiles = [.. lost.Take(MostFilesListed).Select(file => file.Name)],
        };
    }

    private static List<StoredFile> FilesAtRiskIn(ClusterState state)
    {
        var catalog = state.Catalog;
        var unserved = state.Recoveries.Select(recovery => recovery.Place).Where(place => !state.IsServed(place));
        var damaged = Enumerable.Range(0, state.Places.Length).SelectMany(catalog.MissingAt).Order();
        var names = unserved
            .SelectMany(catalog.BlobsAt)
            .Concat(damaged.Select(catalog.GetBlob))
            .Select(catalog.NameOf);
        var files = names.Distinct().Select(name => Assertion.NotNull(catalog.Find(name)));
        return [.. files.Where(file => !catalog.IsLost(file))];
    }
}

/// <summary>The first of these that applies.</summary>
internal enum Health
{
    Collapsed,
    Recovering,

    /// <summary>Some node that is not being recovered lacks dispersals, or cannot use its disk.</summary>
    Degraded,

    /// <summary>Some node has yet to report on its disk.</summary>
    Checking,
    FilesLost,
    Healthy,
}

/// <param name="State">active, spare, installing, crashed or unreachable.</param>
/// <param name="Place">The place that it holds or is installing, counted from 0.</param>
/// <param name="Hazard">Failures a year at the present rate.</param>
internal sealed record NodeStatus(
    string Id,
    string State,
    int Rack,
    int? Place,
    double Fill,
    long StoredBytes,
    double? Wear,
    double? Hazard
)
{
    /// <summary>The end of a sentence that begins "its disk".</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? DiskProblem { get; init; }

    public static NodeStatus Of(ProtocolSettings settings, ClusterState state, Member member, NodeStats? stats)
    {
        var isActive = member.Role == Role.Active;
        var stored = isActive ? state.Catalog.BytesOf(member.Place) : 0;
        var withModelled = isActive ? state.BytesOf(member.Place) : 0;
        var problem = stats?.DiskProblem;
        stats = member.Role == Role.Crashed ? null : stats;
        return new NodeStatus(
            member.Id.ToString(),
            member.Reachable || member.Role == Role.Crashed ? member.Role.ToString().ToLowerInvariant() : "unreachable",
            settings.RackOf(member.Id),
            member.Place == Member.NoPlace ? null : member.Place,
            stats?.Fill ?? Math.Min(1, (double)withModelled / settings.ProfileOf(member.Id).Capacity),
            stats?.StoredBytes ?? stored,
            stats?.Wear,
            stats?.Hazard
        )
        {
            DiskProblem = problem,
        };
    }
}

/// <param name="Phase">rebuilding, waiting-for-spare or installing.</param>
internal sealed record RecoveryStatus(long Number, string Lost, string Phase, string? Spare, double BegunHours)
{
    public static RecoveryStatus Of(Recovery recovery) =>
        new(
            recovery.Number,
            recovery.Lost.ToString(),
            !recovery.Rebuilt ? "rebuilding"
                : recovery.Spares.Count == 0 ? "waiting-for-spare"
                : "installing",
            recovery.Spares is [.., var spare] ? spare.ToString() : null,
            recovery.Begun.Hours
        );
}

/// <param name="Dispersals">How many can be reached and are not known to be damaged, for the file's worst part.</param>
internal sealed record FileStatus(string Name, long Bytes, int Dispersals, int Needed)
{
    public bool Lost { get; init; }

    public static FileStatus Of(ProtocolSettings settings, ClusterState state, StoredFile file) =>
        new(
            file.Name,
            file.Length,
            file.Blobs.Where(blob => blob.Length > 0)
                .Select(blob => blob.Places.Count(place => state.IsInPlace(blob, place)))
                .DefaultIfEmpty(settings.Dispersals)
                .Min(),
            settings.Needed
        )
        {
            Lost = state.Catalog.IsLost(file),
        };
}
