using ActorStorage.Emulation.Scenarios;

namespace ActorStorage.Experiments.Tests.Estimation.Oracles;

/// <summary>
/// A scenario whose likeliest way to a loss is easy to overlook, with its probability of one in a year.
/// </summary>
internal sealed record HardCase(string Name, string Hocon, double Loss, string Way)
{
    private const string Waits = "cluster.scheme = groups\nrecovery { install-time = 0h, on-no-spare = wait }\n";

    public static IReadOnlyList<HardCase> All { get; } =
    [
        // Eleven of the 22 nodes fail within the year: a binomial tail. Quick overlaps add 0.02%.
        new(
            "shelf",
            """
            cluster { active = 16, spares = 6, dispersals = 16, needed = 12 }
            failures { afr = 2%, repair-time = never }
            recovery.rebuild-time = 6h
            """,
            BinomialTail(22, 11, 1 - Math.Exp(-0.02)),
            "the spares run out, then 5 more disks"
        ),
        // From the exact chain.
        new(
            "slow replacement",
            """
            cluster { active = 16, spares = 3, dispersals = 16, needed = 12 }
            failures { afr = 1%, repair-time = 30d }
            recovery { rebuild-time = 4h, distribution = exponential }
            """,
            1.281e-18,
            "the spares run out, then 5 more disks"
        ),
        // One of the other 17 fails in the 6.5 days before or after the fault.
        new(
            "damaged group",
            """
            cluster { active = 4800, spares = 30, dispersals = 20, needed = 17 }
            failures { afr = 0.405%, repair-time = 1d }
            recovery.rebuild-time = 6.5d
            faults = [ { at = 100d, do = "crash n1 n2 n3" } ]
            """,
            1 - Math.Exp(-17 * 0.00405 * 13 / 365),
            "timed faults take 3 disks"
        ),
        // The long-run rate of reaching 52 outages gives 1.2e-35. It is known to two digits only.
        new(
            "wide code",
            """
            cluster { active = 80, spares = 60, dispersals = 80, needed = 29 }
            failures { afr = 100%, repair-time = 1d }
            recovery.rebuild-time = 30d
            """,
            1.2e-35,
            "52 disks of one committee fail"
        ),
    ];

    public Scenario Scenario => Scenario.Parse(Waits + Hocon);

    private static double BinomialTail(int trials, int least, double chance) =>
        Enumerable
            .Range(least, trials - least + 1)
            .Sum(hits =>
                MathNet.Numerics.SpecialFunctions.Binomial(trials, hits)
                * Math.Pow(chance, hits)
                * Math.Pow(1 - chance, trials - hits)
            );
}
