using ActorStorage.Emulation.Input;
using ActorStorage.Protocol.Events;

namespace ActorStorage.Experiments.Estimation.Explanations;

/// <summary>
/// How a collapse came about, as read from the cluster at that moment. It plays no part in the sampling.
/// </summary>
internal readonly record struct LossWay(CollapseCause Cause)
{
    /// <summary>Of the lost places, those whose disks failed by themselves.</summary>
    public int ChanceDisks { get; init; }

    /// <summary>Of the lost places, those that timed faults took.</summary>
    public int TimedDisks { get; init; }

    /// <summary>A lost place was rebuilt, and was waiting for a spare.</summary>
    public bool SparesRanOut { get; init; }

    /// <summary>A spare crashed while it was installing the place.</summary>
    public bool InstallerFailed { get; init; }

    /// <summary>Too few places were lost to explain it, so damaged pieces did the rest.</summary>
    public bool PiecesDamaged { get; init; }

    public string Text => Cause == CollapseCause.NoSpare ? NoSpareText : DataLostText;

    private string NoSpareText =>
        (
            InstallerFailed ? "a spare fails while it takes over a place, and no other is left"
            : TimedDisks > 0 ? "a timed fault takes a disk, and no spare is left when it has been rebuilt"
            : "a disk fails, and no spare is left when it has been rebuilt"
        ) + ": no data is lost, but recovery.on-no-spare = collapse";

    private string DataLostText
    {
        get
        {
            var timed = $"timed faults take {UserText.Count(TimedDisks, "disk", "disks")} of one committee";
            var more = UserText.Count(ChanceDisks, "more disk", "more disks");
            var all = UserText.Count(ChanceDisks + TimedDisks, "disk", "disks");
            var fail = ChanceDisks == 1 ? "fails" : "fail";
            return this switch
            {
                { PiecesDamaged: true } => $"a file has damaged pieces, with {all} of its committee out",
                { SparesRanOut: true, TimedDisks: 0 } => $"the spares run out, then {more} of one committee {fail}",
                { SparesRanOut: true, ChanceDisks: 0 } => $"the spares run out, and {timed}",
                { SparesRanOut: true } => $"the spares run out, {timed}, and {more} of it {fail}",
                { TimedDisks: 0, ChanceDisks: 1 } => "a disk fails, and its data has no redundancy",
                { TimedDisks: 0 } => $"{ChanceDisks} disks of one committee fail before the first of them is replaced",
                { ChanceDisks: 0 } => timed,
                _ => $"{timed}, and {more} of it {fail} within one recovery of that",
            };
        }
    }
}
