using ActorStorage.Protocol;
using ActorStorage.Protocol.Nodes;

namespace ActorStorage.Experiments.Estimation.Biasing;

/// <summary>What it would take for a burst to end in a loss.</summary>
internal sealed class Outlook
{
    public Climb Climb { get; set; }

    /// <summary>The nodes whose crash would be a step of it, each with a factor for how much it would help.</summary>
    public List<(Node Node, double Use)> Targets { get; } = [];

    /// <summary>When the burst will shrink if nothing more crashes.</summary>
    public Duration Relief { get; private set; } = Duration.Never;

    /// <summary>When it will shrink again.</summary>
    public Duration SecondRelief { get; private set; } = Duration.Never;

    /// <summary>How long before a relief the last crash must come.</summary>
    public Duration Lead { get; set; }

    /// <summary>From 0 to 1: how much of the danger lies off the climb.</summary>
    public double Doubt { get; set; }

    /// <summary>What a step holds back for the unforeseen multiplies up over a long climb, so there it must be less.</summary>
    public static double Caution(int crashes) => Math.Min(1, 3.0 / Math.Max(1, crashes));

    public void Clear()
    {
        (Climb, Relief, SecondRelief, Lead) = (default, Duration.Never, Duration.Never, Duration.Zero);
        Targets.Clear();
    }

    public void AddRelief(Duration moment) =>
        (Relief, SecondRelief) = (Duration.Min(Relief, moment), Duration.Min(SecondRelief, Duration.Max(Relief, moment)));
}
