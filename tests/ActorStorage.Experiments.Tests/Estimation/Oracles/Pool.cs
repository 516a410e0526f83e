namespace ActorStorage.Experiments.Tests.Estimation.Oracles;

/// <summary>Groups of disks that share one pool of spares. All times are in hours.</summary>
internal sealed record Pool(int Disks, int Needed, int Spares, double Lifetime, double Rebuild, double Repair)
{
    public int Groups { get; init; } = 1;

    public double Install { get; init; }

    public bool Waits { get; init; } = true;

    /// <summary>The rebuilds of a group share one rate.</summary>
    public bool Shares { get; init; }

    /// <summary>How many of the first nodes a timed fault crashes.</summary>
    public int Crashed { get; init; }

    public double CrashAt { get; init; }

    public int Parities => Disks - Needed;

    public string Hocon =>
        $$"""
            cluster { active = {{Groups * Disks}}, spares = {{Spares}}, dispersals = {{Disks}}, needed = {{Needed}} }
            cluster.scheme = groups
            failures { lifetime = {{Lifetime}}h, repair-time = {{(double.IsFinite(Repair) ? $"{Repair}h" : "never")}} }
            recovery { rebuild-time = {{Rebuild}}h, install-time = {{Install}}h, distribution = exponential }
            recovery { on-no-spare = {{(Waits ? "wait" : "collapse")}}, sharing = {{(Shares ? "group" : "none")}} }
            faults = [{{(Crashed == 0 ? "" : Fault)}}]

            """;

    private string Fault => $"{{ at = {CrashAt}h, do = \"crash {Named}\" }}";

    private string Named => string.Join(' ', Enumerable.Range(1, Crashed).Select(node => $"n{node}"));
}
