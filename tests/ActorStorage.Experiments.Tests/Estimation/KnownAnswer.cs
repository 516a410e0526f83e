using ActorStorage.Emulation.Scenarios;
using ActorStorage.Protocol;
using MathNet.Numerics.LinearAlgebra;

namespace ActorStorage.Experiments.Tests.Estimation;

/// <summary>
/// A scenario that is a birth-death chain, with its exact mean time to failure or probability of a loss.
/// </summary>
internal sealed record KnownAnswer(string Name, Scenario Scenario, Duration? Mission, double Value)
{
    private const string NoSpare = """
        cluster { active = 6, spares = 2 }
        failures { lifetime = 10000h, repair-time = 50h }
        recovery { rebuild-time = 0h, install-time = 0h }
        """;

    private static readonly Duration Year = Duration.FromYears(1);

    public static IReadOnlyList<KnownAnswer> All { get; } =
    [
        new("3 of 5", Group(5, 3, 10_000, 100), null, 3_557_833.3),
        new("10 of 14", Group(14, 10, 100_000, 24), null, 3.023018e15),
        new("3 of 5 for a year", Group(5, 3, 10_000, 100), Year, LossWithin(Year, 5, 3, 10_000, 100)),
        new("3 of 5 for a century", Group(5, 3, 10_000, 100), Year * 100, LossWithin(Year * 100, 5, 3, 10_000, 100)),
        new(
            "4 groups for a year",
            Group(6, 4, 50_000, 48).With("cluster.active=24"),
            Year,
            1 - Math.Pow(1 - LossWithin(Year, 6, 4, 50_000, 48), 4)
        ),
        // With instant recovery, the third of the eight nodes to be under repair at once finds no spare.
        new("no spare for a year", Scenario.Parse(NoSpare), Year, LossWithin(Year, 8, 6, 10_000, 50)),
    ];

    public static KnownAnswer Named(string name) => All.Single(known => known.Name == name);

    public static Scenario Group(int dispersals, int needed, int lifetimeHours, int rebuildHours) =>
        Scenario.Parse(
            $$"""
            cluster { active = {{dispersals}}, spares = 8, scheme = groups }
            cluster { dispersals = {{dispersals}}, needed = {{needed}} }
            failures { lifetime = {{lifetimeHours}}h, repair-time = 1h }
            recovery { rebuild-time = {{rebuildHours}}h, install-time = 0h, distribution = exponential }
            """
        );

    /// <summary>From the chain's matrix for a very short step, raised to a power.</summary>
    public static double LossWithin(Duration mission, int disks, int needed, double lifetimeHours, double outageHours)
    {
        const int Steps = 1 << 28;
        var fatal = disks - needed + 1;
        var hours = mission.Hours / Steps;
        var step = Matrix<double>.Build.DenseIdentity(fatal + 1);
        for (var down = 0; down < fatal; down++)
        {
            var crash = (disks - down) * hours / lifetimeHours;
            var mend = down * hours / outageHours;
            step[down, down + 1] += crash;
            step[down, Math.Max(0, down - 1)] += mend;
            step[down, down] -= crash + mend;
        }
        return step.Power(Steps)[0, fatal];
    }
}
