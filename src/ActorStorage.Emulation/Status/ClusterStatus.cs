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
    double ElapsedHours, bool Collapsed, CollapseCause? CollapseCause, long Crashes, long Recoveries, int Recovering,
    int FilesStored, int FilesAtRisk, long MigratedBytes,
    IReadOnlyList<NodeStatus> Nodes, IReadOnlyList<RecoveryStatus> UnderWay, IReadOnlyList<FileStatus> AtRisk)
{
    private const int MostFilesListed = 100;

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public WorkloadTally? Workload { get; init; }

    /// <param name="vitals">What the nodes say of themselves. A log has none, so a replay shows no wear.</param>
    public static ClusterStatus Of(ProtocolSettings settings, ClusterState state, Duration now, IReadOnlyList<NodeVitals> vitals)
    {
        var vitalsOf = vitals.ToDictionary(node => node.Node);
        var atRisk = state.Recoveries.Where(recovery => !state.IsServed(recovery.Place))
            .SelectMany(recovery => state.Catalog.BlobsAt(recovery.Place))
            .Select(state.Catalog.NameOf).Distinct().ToList();
        return new ClusterStatus(
            now.Hours, state.Collapse is not null, state.Collapse?.Cause, state.Crashes, state.Replacements,
            state.Recoveries.Count, state.Catalog.Count, atRisk.Count, state.MigratedBytes,
            [.. state.Members.Select(member => NodeStatus.Of(settings, state, member, vitalsOf.GetValueOrDefault(member.Id)))],
            [.. state.Recoveries.Select(RecoveryStatus.Of)],
            [.. atRisk.Select(name => FileStatus.Of(settings, state, state.Catalog.Find(name)!)).OrderBy(file => file.Dispersals)
                .Take(MostFilesListed)]);
    }
}

/// <param name="State">active, spare, installing, crashed or unreachable.</param>
/// <param name="Place">The place that it holds or is installing, counted from 0.</param>
/// <param name="Hazard">Failures a year at the present rate.</param>
internal sealed record NodeStatus(
    string Id, string State, int Rack, int? Place, double Fill, long StoredBytes, double? Wear, double? Hazard)
{
    public static NodeStatus Of(ProtocolSettings settings, ClusterState state, Member member, NodeVitals? vitals)
    {
        var (stored, all) = member.Role == Role.Active
            ? (state.Catalog.BytesOf(member.Place), state.BytesOf(member.Place))
            : (0, 0);
        vitals = member.Role == Role.Crashed ? null : vitals;
        return new NodeStatus(
            member.Id.ToString(),
            member.Reachable || member.Role == Role.Crashed ? member.Role.ToString().ToLowerInvariant() : "unreachable",
            settings.RackOf(member.Id),
            member.Place == Member.NoPlace ? null : member.Place,
            vitals?.Fill ?? Math.Min(1, (double)all / settings.ProfileOf(member.Id).Capacity),
            vitals?.StoredBytes ?? stored,
            vitals?.Wear,
            vitals?.Hazard);
    }
}

/// <param name="Phase">rebuilding, waiting-for-spare or installing.</param>
internal sealed record RecoveryStatus(long Number, string Lost, string Phase, string? Spare, double BegunHours)
{
    public static RecoveryStatus Of(Recovery recovery) => new(
        recovery.Number,
        recovery.Lost.ToString(),
        !recovery.Rebuilt ? "rebuilding" : recovery.Spares.Count == 0 ? "waiting-for-spare" : "installing",
        recovery.Spares is [.., var spare] ? spare.ToString() : null,
        recovery.Begun.Hours);
}

/// <param name="Dispersals">How many are on nodes that can be reached, for the file's worst part.</param>
internal sealed record FileStatus(string Name, long Bytes, int Dispersals, int Needed)
{
    public static FileStatus Of(ProtocolSettings settings, ClusterState state, StoredFile file) => new(
        file.Name,
        file.Length,
        file.Blobs.Where(blob => blob.Length > 0).Select(blob => blob.Places.Count(state.IsServed))
            .DefaultIfEmpty(settings.Dispersals).Min(),
        settings.Needed);
}
