using System.Text.Json;
using System.Text.Json.Serialization;
using ActorStorage.Journal;

namespace ActorStorage.Cluster.Control;

// The JSON of the control API, which docs/cluster.md describes.

/// <param name="Join">Where a guest from another host joins; null for a cluster that stays on loopback.</param>
/// <param name="Ready">Every process of the primary's host that lives has started its nodes.</param>
/// <param name="Settled">Nothing is left to notice, recover or mend.</param>
internal sealed record ClusterSummary(
    string Endpoint,
    string? Join,
    string RunId,
    int Nodes,
    int Racks,
    bool Ready,
    bool Settled,
    bool Collapsed,
    IReadOnlyList<ProcessSummary> Processes
);

/// <param name="Pid">Null for a guest, and for a process that has ended.</param>
internal sealed record ProcessSummary(string Name, int? Pid, IReadOnlyList<string> Nodes, bool Supernode, bool Present);

internal sealed record CommandRequest(string Command);

internal sealed record CommandReply(JsonElement Result, string Text, bool Failed);

internal sealed record StoredReply(string Name, long Bytes);

internal sealed record EventLine(double ElapsedHours, string Kind, string Text);

internal sealed record ErrorReply(string Error);

/// <summary>A guest process's request to be admitted to the cluster with a number of nodes.</summary>
/// <param name="Cluster">The id of the cluster whose data the guest's disks hold, if any.</param>
/// <param name="Address">Where the guest will listen.</param>
/// <param name="Marks">The last entries of the journal that its disks have seen.</param>
internal sealed record JoinRequest(
    string Name,
    int Nodes,
    string? Cluster,
    string Address,
    JournalMark[]? Marks = null
);

/// <param name="Primary">The Akka address to join through. Its JSON name is that of the first release.</param>
internal sealed record JoinResponse(
    string Cluster,
    string Scenario,
    double Speed,
    [property: JsonPropertyName("front")] string Primary,
    IReadOnlyList<string> Nodes
);

/// <summary>No primary took the request, or it went away before it had answered.</summary>
internal sealed class PrimaryUnreachableException(string message, Exception? cause = null)
    : IOException(message, cause);
