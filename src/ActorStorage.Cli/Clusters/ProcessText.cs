using ActorStorage.Cluster.Control;
using ActorStorage.Emulation.Output;
using ActorStorage.Emulation.Status;
using ActorStorage.Protocol;

namespace ActorStorage.Cli.Clusters;

/// <summary>The processes of a cluster, their nodes and their events, as text for a terminal.</summary>
internal static class ProcessText
{
    private const int MostNodesNamed = 8;

    public static void Write(TextWriter output, IEnumerable<ProcessSummary> processes) =>
        TextTable.Write(
            output,
            ["process", "pid", "hosts"],
            processes.Select(process =>
                new[]
                {
                    process.Name,
                    process.Pid is { } pid ? $"{pid}"
                    : process.Present ? "guest"
                    : "gone",
                    Of(process.Nodes) + (process.Supernode ? ", and the supernode" : ""),
                }
            )
        );

    public static string Of(IReadOnlyList<string> nodes) =>
        nodes.Count <= MostNodesNamed
            ? string.Join(' ', nodes)
            : $"{string.Join(' ', nodes.Take(3))} ... {nodes[^1]} ({nodes.Count} nodes)";

    public static string Of(EventLine line) => StatusText.Line(Duration.FromHours(line.ElapsedHours), line.Text);
}
