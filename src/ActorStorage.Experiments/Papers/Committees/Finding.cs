namespace ActorStorage.Experiments.Papers.Committees;

/// <summary>A claim of the paper, as ratios between cells that should all lie in a range.</summary>
/// <param name="Measure">What the ratios are, and the range.</param>
internal sealed record Finding(
    string Claim,
    string Measure,
    double Least,
    double Most,
    Func<IReadOnlyDictionary<Cell, double>, IEnumerable<double>> Ratios
)
{
    // The paper gives its findings no tolerance. Its own table keeps within this one.
    private const double Tolerance = 0.1;

    public static IReadOnlyList<Finding> All { get; } =
    [
        new("six actives are best", "6 active over the better of 5 and 7: above 1", 1, double.PositiveInfinity, years =>
            from cell in years.Keys
            where cell.Active == 6
            select years[cell] / Math.Max(years[cell with { Active = 5 }], years[cell with { Active = 7 }])
        ),
        Near(1, "a third spare adds nothing", "3 spares over 2", years =>
            from cell in years.Keys
            where cell.Spares == 2
            select years[cell with { Spares = 3 }] / years[cell]
        ),
        Near(1, "with two spares the repair time hardly matters", "repair in 20 h over 5 h", years =>
            from cell in years.Keys
            where cell is { Spares: 2, RepairHours: 5 }
            select years[cell with { RepairHours = 20 }] / years[cell]
        ),
        Near(7, "twice the lifetime gives seven times the MTTF", "with 2 spares, twice the lifetime over once", years =>
            from cell in years.Keys
            let doubled = cell with
            {
                LifetimeHours = 2 * cell.LifetimeHours,
            }
            where cell.Spares == 2 && years.ContainsKey(doubled)
            select years[doubled] / years[cell]
        ),
    ];

    /// <summary>In how many cases it holds, and the least and the greatest ratio.</summary>
    public string TestOn(IReadOnlyDictionary<Cell, double> years)
    {
        var ratios = Ratios(years).ToList();
        var held = ratios.Count(ratio => ratio >= Least && ratio <= Most);
        return $"{held} of {ratios.Count} ({ratios.Min():0.00} to {ratios.Max():0.00})";
    }

    private static Finding Near(
        double target,
        string claim,
        string ratio,
        Func<IReadOnlyDictionary<Cell, double>, IEnumerable<double>> ratios
    ) =>
        new(
            claim,
            $"{ratio}: within {Tolerance:0%} of {target}",
            target * (1 - Tolerance),
            target * (1 + Tolerance),
            ratios
        );
}
