using System.Collections.Concurrent;
using ActorStorage.Emulation.Status;

namespace ActorStorage.Cluster.Dashboard;

/// <summary>The cluster in Prometheus's text format. No label holds a user's text, so none needs escapes.</summary>
internal sealed class ClusterMetrics
{
    public const string ContentType = "text/plain; version=0.0.4; charset=utf-8";

    private static readonly string[] States = ["active", "spare", "installing", "crashed", "unreachable"];

    private readonly ConcurrentDictionary<(string Operation, int Status), long> _requests = [];

    public void CountRequest(string operation, int status) =>
        _requests.AddOrUpdate((operation, status), 1, (_, count) => count + 1);

    public string TextOf(ClusterStatus status) =>
        string.Concat(
            One("collapsed", "1 once the cluster has collapsed.", status.Collapsed ? 1 : 0),
            One("elapsed_seconds", "The cluster's own time.", Math.Round(status.ElapsedHours * 3600, 3)),
            One("crashes_total", "Nodes that have crashed or gone out of reach.", status.Crashes),
            One("recoveries_total", "Lost nodes that a spare has replaced.", status.Recoveries),
            One("recovering", "Recoveries under way.", status.Recovering),
            One("files", "Files in the catalog.", status.FilesStored),
            One("files_at_risk", "Files that lack dispersals.", status.FilesAtRisk),
            One("files_lost", "Files that are beyond repair.", status.FilesLost),
            One("migrated_bytes_total", "Bytes that migration has moved.", status.MigratedBytes),
            Family(
                "nodes",
                "Nodes in each state.",
                States.Select(state =>
                    ($"{{state=\"{state}\"}}", (double)status.Nodes.Count(node => node.State == state))
                )
            ),
            Family("node_fill_ratio", "The share of a node's disk that is used.", ByNode(status, node => node.Fill)),
            Family("node_stored_bytes", "The bytes of dispersals on a node.", ByNode(status, node => node.StoredBytes)),
            Family("node_wear_ratio", "A disk's cumulative failure probability.", ByNode(status, node => node.Wear)),
            Family(
                "s3_requests_total",
                "S3 requests that this gateway has answered.",
                _requests
                    .ToArray()
                    .Select(count =>
                        ($"{{operation=\"{count.Key.Operation}\",status=\"{count.Key.Status}\"}}", (double)count.Value)
                    )
            )
        );

    private static IEnumerable<(string, double)> ByNode(ClusterStatus status, Func<NodeStatus, double?> valueOf) =>
        status
            .Nodes.Where(node => valueOf(node) is not null)
            .Select(node => ($"{{node=\"{node.Id}\",rack=\"rack{node.Rack}\"}}", valueOf(node)!.Value));

    private static string One(string name, string help, double value) => Family(name, help, [("", value)]);

    private static string Family(string name, string help, IEnumerable<(string Labels, double Value)> samples) =>
        $"# HELP actorstorage_{name} {help}\n"
        + $"# TYPE actorstorage_{name} {(name.EndsWith("_total", StringComparison.Ordinal) ? "counter" : "gauge")}\n"
        + string.Concat(
            samples.Select(sample =>
                FormattableString.Invariant($"actorstorage_{name}{sample.Labels} {sample.Value}\n")
            )
        );
}
