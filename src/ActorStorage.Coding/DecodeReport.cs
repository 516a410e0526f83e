namespace ActorStorage.Coding;

/// <summary>What a successful decode or rebuild found on its way.</summary>
/// <param name="Missing">The numbers of the dispersals that were not among the inputs.</param>
public sealed record DecodeReport(DispersedFile File, IReadOnlyList<int> Missing, IReadOnlyList<DispersalFault> Faults);

/// <summary>Something wrong with one input. Its good blocks are used all the same.</summary>
/// <param name="Input">The position of the stream in the list that was passed in.</param>
/// <param name="Dispersal">The number that the dispersal gives itself, if its header can be read.</param>
/// <param name="Detail">A phrase for people to read; its wording may change.</param>
public sealed record DispersalFault(int Input, int? Dispersal, DispersalFaultKind Kind, string Detail);

public enum DispersalFaultKind
{
    NotADispersal,
    UnknownVersion,
    Unreadable,
    OtherFile,
    Duplicate,
    Corrupt,
    Truncated,
}
