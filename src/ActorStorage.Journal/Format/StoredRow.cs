using System.Buffers;
using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace ActorStorage.Journal.Format;

/// <summary>An entry or a snapshot as the database holds it.</summary>
/// <param name="Manifest">The kind and the version of the format, as in <c>crashed.v1</c>.</param>
internal sealed record StoredRow(string Manifest, byte[] Json)
{
    /// <summary>Of the tables. A change that an older reader would misread needs the next number.</summary>
    public const int TablesVersion = 1;

    private const int NewestRowVersion = 2;

    private const string VersionMark = ".v";

    // The JSON is never embedded in HTML, and escapes would hide names from a search of the log.
    public static JsonWriterOptions Plain { get; } = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public bool IsFromNewerVersion =>
        int.TryParse(Manifest.Split(VersionMark)[^1], CultureInfo.InvariantCulture, out var version)
        && version > NewestRowVersion;

    /// <summary>
    /// Each kind carries the version that introduced it, so that an older reader reports it as newer and not as
    /// damaged.
    /// </summary>
    public static string ManifestOf(string kind) =>
        $"{kind}{VersionMark}{(kind is "damaged" or "checked" or "lost" or "found" or "reopened" ? 2 : 1)}";

    public static StoredRow Of<T>(string kind, T value, Action<Utf8JsonWriter, T> writeFields)
    {
        var bytes = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(bytes, Plain))
        {
            json.WriteStartObject();
            writeFields(json, value);
            json.WriteEndObject();
        }
        return new StoredRow(ManifestOf(kind), bytes.WrittenSpan.ToArray());
    }

    /// <summary>Whether a failure to read or fold a row means that the row is not what was written.</summary>
    public static bool IsDamage(Exception failure) =>
        failure
            is JsonException
                or FormatException
                or InvalidOperationException
                or KeyNotFoundException
                or ArgumentException
                or IndexOutOfRangeException
                or NullReferenceException
                or OverflowException;

    /// <param name="read">Given the kind and the fields.</param>
    public T Read<T>(Func<string, JsonElement, T> read)
    {
        var kind = Manifest.Split(VersionMark)[0];
        if (Manifest != ManifestOf(kind))
            throw new FormatException("The manifest names no known version.");
        using var document = JsonDocument.Parse(Json);
        return read(kind, document.RootElement);
    }

    public bool HasSameContentAs(StoredRow other) =>
        Manifest == other.Manifest && Json.AsSpan().SequenceEqual(other.Json);
}
