using System.Collections.ObjectModel;
using System.Text.Json;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Journal.Format;

/// <summary>
/// The stored fields of each event. They are listed in docs/journal.md, and old journals hold them for ever.
/// </summary>
internal static class EventFormat
{
    public static void Write(Utf8JsonWriter json, ClusterEvent happened)
    {
        switch (happened)
        {
            case NodeEvent change:
                WriteChange(json, change);
                break;
            case RecoveryEvent step:
                WriteStep(json, step);
                break;
            case SupernodeStarted started:
                json.Put("epoch", started.Epoch);
                break;
            case FileDeleted deleted:
                json.Put("name", deleted.Name);
                break;
            case DispersalMoved moved:
                WriteMove(json, moved);
                break;
            case ModelledDataMoved moved:
                json.PutObjects("shifts", moved.Shifts, shift => WriteShift(json, shift));
                break;
            case CommandGiven given:
                json.Put("command", given.Command);
                json.Put("timed", given.Timed);
                break;
            case FileStored stored:
                WriteFile(json, stored.File);
                json.Put("joined_from", stored.JoinedFrom);
                if (stored.Lacking.Count > 0)
                    json.Put("lacking", stored.Lacking);
                break;
            case DataLost lost:
                json.Put("blobs", lost.Blobs);
                json.Put("committees", lost.Committees);
                json.Put("files", lost.Files);
                break;
            case BlobFound found:
                json.Put("blob", found.Blob);
                json.Put("file", found.File);
                break;
            case ClusterReopened:
                break;
            case ClusterCollapsed collapse:
                json.Put("cause", StoredNames.Causes[collapse.Cause]);
                json.Put("places", collapse.Places);
                json.Put("committee", collapse.Committee);
                json.Put("file", collapse.File);
                break;
            default:
                throw new NotSupportedException($"The event {happened.Kind} has no stored form.");
        }
    }

    public static ClusterEvent Read(string kind, JsonElement fields) =>
        kind switch
        {
            "supernode-started" => new SupernodeStarted(fields.Int("epoch")),
            "joined" => new NodeJoined(fields.Node("node")),
            "crashed" => new NodeCrashed(fields.Node("node"), fields.Int("life")),
            "repaired" => new NodeRepaired(fields.Node("node")),
            "unreachable" => new NodeUnreachable(fields.Node("node")),
            "returned" => new NodeReturned(fields.Node("node")),
            "mended" => new PiecesMended(fields.Node("node"), fields.Int("pieces")),
            "command" => new CommandGiven(fields.Text("command"), fields.Flag("timed")),
            "collapsed" => new ClusterCollapsed(
                StoredNames.Causes[fields.Text("cause")],
                fields.Ints("places"),
                fields.Optional("committee")?.GetInt32(),
                fields.Optional("file")?.Text()
            ),
            "stored" => new FileStored(ReadFile(fields), fields.List("joined_from", JsonFields.Text))
            {
                Lacking = fields.Optional("lacking") is null ? [] : fields.Ints("lacking"),
            },
            "damaged" => new DamageFound(fields.Node("node"), fields.Int("place"), fields.Longs("blobs")),
            "checked" => new DiskChecked(fields.Node("node"), fields.Int("place"), fields.Longs("missing")),
            "lost" => new DataLost(
                fields.Longs("blobs"),
                fields.Ints("committees"),
                fields.List("files", JsonFields.Text)
            ),
            "found" => new BlobFound(fields.Long("blob"), fields.Text("file")),
            "reopened" => new ClusterReopened(),
            "deleted" => new FileDeleted(fields.Text("name")),
            "moved" => new DispersalMoved(
                new DispersalKey(fields.Long("blob"), fields.Int("index")),
                fields.Int("place"),
                fields.Int("committee"),
                fields.Node("from"),
                fields.Node("to"),
                fields.Long("bytes")
            ),
            "migrated" => new ModelledDataMoved(
                fields.List("shifts", shift => new Shift(
                    shift.Int("from_place"),
                    shift.Int("to_place"),
                    shift.Long("bytes")
                ))
            ),
            _ => ReadStep(kind, fields),
        };

    public static void WriteFile(Utf8JsonWriter json, StoredFile file)
    {
        json.Put("name", file.Name);
        json.Put("version", file.Version);
        json.PutObjects("blobs", file.Blobs, blob =>
        {
            json.Put("id", blob.Id);
            json.Put("bytes", blob.Length);
            json.Put("checksum", blob.Checksum);
            json.Put("committee", blob.Committee);
            json.Put("places", blob.Places);
        });
        if (file.Attributes.Count == 0)
            return;
        json.PutObject("attributes", () =>
        {
            foreach (var (name, value) in file.Attributes.OrderBy(pair => pair.Key, StringComparer.Ordinal))
                json.Put(name, value);
        });
    }

    public static StoredFile ReadFile(JsonElement fields) =>
        new(
            fields.Text("name"),
            fields.Long("version"),
            fields.List("blobs", blob => new Blob(
                blob.Long("id"),
                blob.Long("bytes"),
                blob.Text("checksum"),
                blob.Int("committee"),
                blob.Ints("places")
            )),
            fields.Optional("attributes") is { } attributes
                ? attributes.EnumerateObject().ToDictionary(field => field.Name, field => field.Value.Text())
                : ReadOnlyDictionary<string, string>.Empty
        );

    private static void WriteChange(Utf8JsonWriter json, NodeEvent change)
    {
        json.Put("node", change.Node);
        json.Put("life", (change as NodeCrashed)?.Life);
        json.Put("pieces", (change as PiecesMended)?.Pieces);
        switch (change)
        {
            case DamageFound damage:
                json.Put("place", damage.Place);
                json.Put("blobs", damage.Blobs);
                break;
            case DiskChecked check:
                json.Put("place", check.Place);
                json.Put("missing", check.Missing);
                break;
        }
    }

    private static void WriteStep(Utf8JsonWriter json, RecoveryEvent step)
    {
        json.Put("recovery", step.Recovery);
        json.Put("lost", step.Lost);
        json.Put("place", step.Place);
        switch (step)
        {
            case RecoveryBegun begun:
                json.Put("work_ms", begun.Work);
                break;
            case NodeReplaced replaced:
                json.Put("spare", replaced.Spare);
                break;
            case RecoveryEnded ended:
                json.Put("called_off", ended.CalledOff);
                break;
            case SpareChosen chosen:
                json.Put("spare", chosen.Spare);
                json.Put("install_ms", chosen.InstallTime);
                break;
            case HandedOver handed:
                json.Put("committee", handed.Committee);
                json.Put("from", handed.From);
                json.Put("to", handed.To);
                break;
        }
    }

    private static RecoveryEvent ReadStep(string kind, JsonElement fields)
    {
        var number = fields.Long("recovery");
        var lost = fields.Node("lost");
        var place = fields.Int("place");
        return kind switch
        {
            "recovery-begun" => new RecoveryBegun(number, lost, place, fields.Time("work_ms")),
            "handed-over" => new HandedOver(
                number,
                lost,
                place,
                fields.Int("committee"),
                fields.NodeIfAny("from"),
                fields.NodeIfAny("to")
            ),
            "rebuilt" => new NodeRebuilt(number, lost, place),
            "spare-chosen" => new SpareChosen(number, lost, place, fields.Node("spare"), fields.Time("install_ms")),
            "replaced" => new NodeReplaced(number, lost, place, fields.Node("spare")),
            "recovery-ended" => new RecoveryEnded(number, lost, place, fields.Flag("called_off")),
            _ => throw new FormatException("The kind is unknown."),
        };
    }

    private static void WriteMove(Utf8JsonWriter json, DispersalMoved moved)
    {
        json.Put("blob", moved.Key.Blob);
        json.Put("index", moved.Key.Index);
        json.Put("place", moved.Place);
        json.Put("committee", moved.Committee);
        json.Put("from", moved.From);
        json.Put("to", moved.To);
        json.Put("bytes", moved.Bytes);
    }

    private static void WriteShift(Utf8JsonWriter json, Shift shift)
    {
        json.Put("from_place", shift.FromPlace);
        json.Put("to_place", shift.ToPlace);
        json.Put("bytes", shift.Bytes);
    }
}
