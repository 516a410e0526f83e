using System.Text.Json;
using System.Text.Json.Serialization;

namespace ActorStorage.Journal.Replay;

/// <summary>What came of re-executing a run. Its fields are those of <c>--json</c>.</summary>
/// <param name="Sequence">The first entry that differs, if one does.</param>
internal sealed record VerificationResult(
    [property: JsonIgnore] bool Verified,
    string Explanation,
    long? Sequence = null
)
{
    /// <summary>The entry in the journal, as an export spells it.</summary>
    public JsonElement? Recorded { get; init; }

    /// <summary>What the re-execution did in its place.</summary>
    public JsonElement? Repeated { get; init; }

    public static VerificationResult Differs(NumberedEntry recorded, JournalEntry? repeated, string instead) =>
        new(
            false,
            $"event {recorded.Sequence} differs: the journal has {Describe(recorded.Entry)}, but {instead}",
            recorded.Sequence
        )
        {
            Recorded = Json(recorded),
            Repeated = repeated is null ? null : Json(recorded with { Entry = repeated }),
        };

    public static VerificationResult Differs(NumberedEntry recorded, JournalEntry repeated) =>
        Differs(
            recorded,
            repeated,
            Describe(repeated) == Describe(recorded.Entry)
                ? "its details differ in the re-execution"
                : $"the re-execution has {Describe(repeated)}"
        );

    private static string Describe(JournalEntry entry) => $"'{entry.Sentence}' at {entry.At}";

    private static JsonElement Json(NumberedEntry numbered) => JsonElement.Parse(Exports.JsonLine(numbered));
}
