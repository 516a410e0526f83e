using System.Text.Json;
using ActorStorage.Emulation.Status;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Settings;

namespace ActorStorage.Cluster.Dashboard;

/// <summary>All that the page draws. Only the page reads it, so its fields may change with any release.</summary>
/// <param name="Replay">Null for a live cluster.</param>
internal sealed record DashboardView(
    string Title,
    string Now,
    string Verdict,
    int Dispersals,
    ClusterStatus Status,
    IReadOnlyList<ProcessView> Processes,
    IReadOnlyList<TimelineLine> Timeline,
    ReplayPosition? Replay = null
)
{
    public static DashboardView Of(
        string subject,
        ProtocolSettings settings,
        ClusterStatus status,
        IReadOnlyList<ProcessView> processes,
        RecentEvents events
    ) =>
        new(
            $"{subject}: any {settings.Needed} of {settings.Dispersals} dispersals rebuild a file",
            Duration.FromHours(status.ElapsedHours).ToString(),
            HealthOf(status),
            settings.Dispersals,
            status,
            processes,
            events.Lines()
        );

    public static string HealthOf(ClusterStatus status) =>
        JsonNamingPolicy.KebabCaseLower.ConvertName(status.Health.ToString());
}

internal sealed record ProcessView(string Name, string Label, bool Supernode, IReadOnlyList<string> Nodes);

internal sealed record TimelineLine(string At, string Kind, string Text, bool AboutFiles);

/// <param name="PreviousMs">Where a step back leads; null at the start of the run.</param>
/// <param name="NextMs">Where a step forward leads; null at the end of the run.</param>
internal sealed record ReplayPosition(long AtMs, long EndMs, long? PreviousMs, long? NextMs);
