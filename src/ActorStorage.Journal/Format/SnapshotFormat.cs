using System.Text.Json;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.State;

namespace ActorStorage.Journal.Format;

/// <summary>A whole <see cref="ClusterState"/>. Equal states give equal bytes.</summary>
internal static class SnapshotFormat
{
    public static StoredRow Encode(ClusterState state) => StoredRow.Of("snapshot", state, Write);

    public static ClusterState Decode(StoredRow row, ProtocolSettings settings) =>
        row.Read((_, fields) => Read(fields, settings));

    private static void Write(Utf8JsonWriter json, ClusterState state)
    {
        json.Put("at_ms", state.LastEventAt);
        json.Put("epoch", state.Epoch);
        json.Put("crashes", state.Crashes);
        json.Put("recoveries_begun", state.RecoveriesBegun);
        json.Put("replacements", state.Replacements);
        json.Put("migrated_bytes", state.MigratedBytes);
        if (state.Collapse is { } collapse)
            json.PutObject("collapse", () => EventFormat.Write(json, collapse));
        json.PutObjects("members", state.Members, member => WriteMember(json, member));
        json.Put("free_spares", state.FreeSpares);
        json.PutObjects("places", state.Places, place =>
        {
            json.Put("holder", place.Holder);
            // Stored journals know a place's generation by this name.
            json.Put("tenure", place.Generation);
            json.Put("modelled_bytes", place.ModelledBytes);
        });
        json.PutObjects("recoveries", state.Recoveries, recovery => WriteRecovery(json, recovery));
        json.PutObjects("files", state.Catalog.Files, file => EventFormat.WriteFile(json, file));
        WriteDamage(json, state);
    }

    private static ClusterState Read(JsonElement fields, ProtocolSettings settings)
    {
        var state = new ClusterState(settings)
        {
            LastEventAt = fields.Time("at_ms"),
            Epoch = fields.Int("epoch"),
            Crashes = fields.Long("crashes"),
            RecoveriesBegun = fields.Long("recoveries_begun"),
            Replacements = fields.Long("replacements"),
            MigratedBytes = fields.Long("migrated_bytes"),
            Collapse = fields.Optional("collapse") is { } collapse
                ? (ClusterCollapsed)EventFormat.Read("collapsed", collapse)
                : null,
        };
        state.Members.Clear();
        state.Members.AddRange(fields.List("members", ReadMember));
        state.FreeSpares.Clear();
        state.FreeSpares.AddRange(fields.List("free_spares", JsonFields.Node));
        fields.List("places", ReadPlace).CopyTo(state.Places, 0);
        foreach (var recovery in fields.List("recoveries", ReadRecovery))
        {
            state.Places[recovery.Place].Recovery = recovery;
            state.Recoveries.Add(recovery);
        }

        foreach (var file in fields.GetProperty("files").EnumerateArray())
            state.Catalog.Store(EventFormat.ReadFile(file), []);
        ReadDamage(fields, state);
        return state;
    }

    private static void WriteDamage(Utf8JsonWriter json, ClusterState state)
    {
        json.Put("reopened_after", state.ReopenedAfter);
        json.PutObject("damage", () =>
        {
            var damaged = Enumerable
                .Range(0, state.Places.Length)
                .Where(place => state.Catalog.MissingAt(place).Count > 0);
            json.PutObjects("missing", damaged, place =>
            {
                json.Put("place", place);
                json.Put("blobs", state.Catalog.MissingAt(place).Order());
            });
            json.Put("lost_blobs", state.Catalog.LostBlobs);
            json.Put("lost_committees", state.Losses.Committees);
            json.Put("lost_modelled_bytes", state.Losses.ModelledBytes);
        });
    }

    private static void ReadDamage(JsonElement fields, ClusterState state)
    {
        state.ReopenedAfter = fields.Optional("reopened_after")?.GetInt64();
        if (fields.Optional("damage") is not { } damage)
        {
            // A snapshot of the first release has only the collapse, from which the losses follow.
            if (state.Collapse is { } collapse)
                state.Losses.Apply(state.LastEventAt, collapse);
            return;
        }
        foreach (var missing in damage.GetProperty("missing").EnumerateArray())
            state.Catalog.AddMissing(missing.Int("place"), missing.Longs("blobs"));
        foreach (var blob in damage.Longs("lost_blobs"))
            state.Catalog.SetLost(blob, lost: true);
        state.Losses.Committees.UnionWith(damage.Ints("lost_committees"));
        state.Losses.ModelledBytes = damage.Long("lost_modelled_bytes");
    }

    private static void WriteMember(Utf8JsonWriter json, Member member)
    {
        json.Put("node", member.Id);
        json.Put("role", StoredNames.Roles[member.Role]);
        json.Put("place", member.Place == Member.NoPlace ? null : member.Place);
        json.Put("life", member.Life);
        json.Put("reachable", member.Reachable);
        json.Put("install_due_ms", member.InstallDue);
    }

    private static Member ReadMember(JsonElement fields) =>
        new(fields.Node("node"))
        {
            Role = StoredNames.Roles[fields.Text("role")],
            Place = fields.Optional("place")?.GetInt32() ?? Member.NoPlace,
            Life = fields.Int("life"),
            Reachable = fields.Flag("reachable"),
            InstallDue = fields.Time("install_due_ms"),
        };

    private static Place ReadPlace(JsonElement fields) =>
        new()
        {
            Holder = fields.Node("holder"),
            Generation = fields.Long("tenure"),
            ModelledBytes = fields.Long("modelled_bytes"),
        };

    private static void WriteRecovery(Utf8JsonWriter json, Recovery recovery)
    {
        json.Put("recovery", recovery.Number);
        json.Put("lost", recovery.Lost);
        json.Put("place", recovery.Place);
        json.Put("begun_ms", recovery.Begun);
        json.Put("work_ms", recovery.Work);
        json.Put("rebuilt", recovery.Rebuilt);
        json.Put("spares", recovery.Spares);
    }

    private static Recovery ReadRecovery(JsonElement fields) =>
        new(
            fields.Long("recovery"),
            fields.Node("lost"),
            fields.Int("place"),
            fields.Time("begun_ms"),
            fields.Time("work_ms")
        )
        {
            Rebuilt = fields.Flag("rebuilt"),
            Spares = [.. fields.List("spares", JsonFields.Node)],
        };
}
