using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Status;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;

namespace ActorStorage.Journal.Replay;

/// <summary>A crash that had a part in a collapse.</summary>
/// <param name="Effect">What it cost, as the rest of a sentence that begins with the node.</param>
internal sealed record ContributingFailure(double AtHours, string Node, string Effect);

/// <summary>Why a cluster collapsed. Its fields are those of <c>--json</c>.</summary>
/// <param name="Members">Who held the committee's places, or last did.</param>
/// <param name="Crashes">In the order in which the supernode learned of them.</param>
internal sealed record CollapseExplanation(
    double AtHours,
    CollapseCause Cause,
    string Explanation,
    string? Committee,
    IReadOnlyList<string> Members,
    IReadOnlyList<ContributingFailure> Crashes
)
{
    private const int MostFilesPrinted = 10;

    public int FilesLost => LostFiles.Count;

    public IReadOnlyList<string> LostFiles { get; init; } = [];

    public void Write(TextWriter output)
    {
        output.WriteLine($"Why it collapsed at {Duration.FromHours(AtHours)}: {UserText.Printable(Explanation)}");
        foreach (var failure in Crashes)
            output.WriteLine(StatusText.Line(Duration.FromHours(failure.AtHours), $"{failure.Node} {failure.Effect}"));
        if (FilesLost == 0)
            return;
        var names = UserText.Printable(string.Join(", ", LostFiles.Take(MostFilesPrinted)));
        var more = FilesLost > MostFilesPrinted ? $" and {FilesLost - MostFilesPrinted} more, which --json lists" : "";
        output.WriteLine($"It cost {UserText.Count(FilesLost, "file", "files")}: {names}{more}.");
    }
}
