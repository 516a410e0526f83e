using ActorStorage.Protocol;

namespace ActorStorage.Emulation.Invariants;

/// <summary>The promises that the protocol keeps whatever is done to it.</summary>
internal enum Invariant
{
    /// <summary>A read returns the last acknowledged write or a concurrent one.</summary>
    Reads,

    /// <summary>
    /// What was acknowledged is on the disks, stays there, and can be read while enough of it is left.
    /// </summary>
    Durability,

    /// <summary>Data is declared lost or rebuilt, or the spares used up, only when it is so.</summary>
    Verdicts,

    /// <summary>Each place has one holder, and no node has two dispersals of one file.</summary>
    Placement,

    /// <summary>Once faults stop, every recovery ends, full redundancy returns and no orphan stays.</summary>
    Healing,

    /// <summary>No report of health or redundancy is better than the disks bear out at a scrub.</summary>
    Health,

    /// <summary>No machine throws, or goes on for ever without time passing.</summary>
    Soundness,
}

internal sealed record Violation(Invariant Invariant, Duration At, string What)
{
    public override string ToString() => $"{Invariant.ToString().ToLowerInvariant()}, at {At}: {What}";
}

internal delegate void ReportViolation(Invariant invariant, string what);
