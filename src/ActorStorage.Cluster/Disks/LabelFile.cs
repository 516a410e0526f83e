using System.Text.Json;
using ActorStorage.Cluster.Folders;
using ActorStorage.Emulation.Output;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Nodes;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Cluster.Disks;

/// <summary>A disk's label.json, which says whose disk it is. It can be read without touching anything else.</summary>
/// <param name="Upgrading">Pieces of version 1 have yet to be moved to where version 2 keeps them.</param>
internal sealed record LabelFile(int Version, string? Cluster, int Node, bool Upgrading)
{
    public const int FormatVersion = 2;
    public const string Name = "label.json";

    /// <summary>Null for version 1, whose label records no owner.</summary>
    public DiskOwner? OwnerIfAny() => Cluster is null ? null : new DiskOwner(Cluster, new NodeId(Node));

    /// <returns>Null when the file is missing or damaged.</returns>
    public static LabelFile? Read(string folder) =>
        Parse<LabelFile>(Text(folder)) is { Version: > 0 } label ? label : null;

    /// <summary>In version 1 the file held the node's own state.</summary>
    public static DiskLabel? ReadVersion1(string folder) =>
        Read(folder) is { Version: 1 } ? StoredNodeState.Parse(Text(folder)) : null;

    public static void Write(string folder, DiskOwner owner, bool upgrading = false) =>
        StateFolder.WriteJson(
            Path.Combine(folder, Name),
            new LabelFile(FormatVersion, owner.Cluster, owner.Node.Number, upgrading),
            durable: true
        );

    public static T? Parse<T>(string? json)
        where T : class
    {
        try
        {
            return json is null ? null : JsonSerializer.Deserialize<T>(json, JsonText.Options);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private static string? Text(string folder)
    {
        var path = Path.Combine(folder, Name);
        return File.Exists(path) ? File.ReadAllText(path) : null;
    }
}

/// <summary>A <see cref="DiskLabel"/> as JSON.</summary>
internal sealed record StoredNodeState(
    NodeState State,
    int Life,
    int Place,
    long Serial,
    long ModelledBytes,
    double AgeHours,
    long SavedAtMs,
    long RepairedAtMs
)
{
    public static DiskLabel? Parse(string? json) =>
        LabelFile.Parse<StoredNodeState>(json) is { State: not NodeState.New } stored
            ? new DiskLabel(
                stored.State,
                stored.Life,
                stored.Place,
                stored.Serial,
                stored.ModelledBytes,
                stored.AgeHours,
                new Duration(stored.SavedAtMs),
                new Duration(stored.RepairedAtMs)
            )
            : null;

    public static string Format(DiskLabel? label) =>
        JsonText.Of(
            label is { } known
                ? new StoredNodeState(
                    known.State,
                    known.Life,
                    known.Place,
                    known.Serial,
                    known.ModelledBytes,
                    known.AgeHours,
                    known.SavedAt.Milliseconds,
                    known.RepairedAt.Milliseconds
                )
                : new object()
        );
}
