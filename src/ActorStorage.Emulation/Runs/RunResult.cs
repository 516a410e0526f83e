using System.Text.Json.Serialization;
using ActorStorage.Protocol.Events;

namespace ActorStorage.Emulation.Runs;

internal enum RunOutcome
{
    Survived,
    Collapsed,
}

/// <summary>The result of a run. Its fields are those of <c>--json</c>.</summary>
/// <param name="Recoveries">Those that ended with a spare in the lost node's place.</param>
internal sealed record RunResult(
    RunOutcome Outcome,
    CollapseCause? CollapseCause,
    double ElapsedHours,
    long Crashes,
    long Recoveries,
    int FilesStored,
    int FilesIntact,
    string TraceHash
)
{
    /// <summary>Null for a run that is in no journal.</summary>
    [JsonPropertyOrder(-1)]
    public string? RunId { get; init; }

    /// <summary>Those that could not be read back.</summary>
    public int FilesLost => LostFiles.Count;

    /// <summary>Of those files, and of modelled data.</summary>
    public long BytesLost { get; init; }

    public IReadOnlyList<string> LostFiles { get; init; } = [];

    public int FilesSkipped => Skipped.Count;

    /// <summary>What the input folder holds that was not stored.</summary>
    public IReadOnlyList<SkippedEntry> Skipped { get; init; } = [];
}
