using System.Globalization;
using System.Text.Json;
using ActorStorage.Protocol;

namespace ActorStorage.Journal.Format;

/// <summary>
/// Writes and reads the JSON fields that many kinds of row share. A field without a value is left out.
/// </summary>
internal static class JsonFields
{
    public static void Put(this Utf8JsonWriter json, string name, long? number)
    {
        if (number is { } value)
            json.WriteNumber(name, value);
    }

    public static void Put(this Utf8JsonWriter json, string name, string? text)
    {
        if (text is not null)
            json.WriteString(name, text);
    }

    public static void Put(this Utf8JsonWriter json, string name, bool flag) => json.WriteBoolean(name, flag);

    public static void Put(this Utf8JsonWriter json, string name, Duration time) =>
        json.WriteNumber(name, time.Milliseconds);

    public static void Put(this Utf8JsonWriter json, string name, NodeId node) =>
        json.Put(name, node == NodeId.None ? null : node.ToString());

    public static void Put(this Utf8JsonWriter json, string name, IEnumerable<int> numbers) =>
        json.PutList(name, numbers, json.WriteNumberValue);

    public static void Put(this Utf8JsonWriter json, string name, IEnumerable<long> numbers) =>
        json.PutList(name, numbers, json.WriteNumberValue);

    public static void Put(this Utf8JsonWriter json, string name, IEnumerable<string> texts) =>
        json.PutList(name, texts, json.WriteStringValue);

    public static void Put(this Utf8JsonWriter json, string name, IEnumerable<NodeId> nodes) =>
        json.Put(name, nodes.Select(node => node.ToString()));

    public static void PutObject(this Utf8JsonWriter json, string name, Action writeFields)
    {
        json.WriteStartObject(name);
        writeFields();
        json.WriteEndObject();
    }

    public static void PutObjects<T>(
        this Utf8JsonWriter json,
        string name,
        IEnumerable<T> items,
        Action<T> writeFields
    ) => json.PutList(name, items, item =>
        {
            json.WriteStartObject();
            writeFields(item);
            json.WriteEndObject();
        });

    public static JsonElement? Optional(this JsonElement fields, string name) =>
        fields.TryGetProperty(name, out var value) ? value : null;

    public static int Int(this JsonElement fields, string name) => fields.GetProperty(name).GetInt32();

    public static long Long(this JsonElement fields, string name) => fields.GetProperty(name).GetInt64();

    public static bool Flag(this JsonElement fields, string name) => fields.GetProperty(name).GetBoolean();

    public static string Text(this JsonElement fields, string name) => fields.GetProperty(name).Text();

    public static string Text(this JsonElement value) =>
        value.GetString() ?? throw new FormatException("A text is null.");

    public static Duration Time(this JsonElement fields, string name) => new(fields.Long(name));

    public static NodeId Node(this JsonElement fields, string name) => fields.GetProperty(name).Node();

    public static NodeId NodeIfAny(this JsonElement fields, string name) =>
        fields.Optional(name)?.Node() ?? NodeId.None;

    public static NodeId Node(this JsonElement value) =>
        value.Text() switch
        {
            "supernode" => NodeId.Supernode,
            "gateway" => NodeId.Gateway,
            "client" => NodeId.Client,
            ['n', .. var digits] => new NodeId(int.Parse(digits, NumberStyles.None, CultureInfo.InvariantCulture)),
            _ => throw new FormatException("A node's name is unknown."),
        };

    public static T[] List<T>(this JsonElement fields, string name, Func<JsonElement, T> read) =>
        [.. fields.GetProperty(name).EnumerateArray().Select(read)];

    public static int[] Ints(this JsonElement fields, string name) => fields.List(name, number => number.GetInt32());

    public static long[] Longs(this JsonElement fields, string name) => fields.List(name, number => number.GetInt64());

    private static void PutList<T>(this Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> write)
    {
        json.WriteStartArray(name);
        foreach (var item in items)
            write(item);
        json.WriteEndArray();
    }
}
