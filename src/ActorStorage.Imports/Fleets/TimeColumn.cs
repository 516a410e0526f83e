using ActorStorage.Imports.Tables;
using ActorStorage.Protocol;

namespace ActorStorage.Imports.Fleets;

internal enum AgeUnit
{
    Hours,
    Days,
    Weeks,
    Months,
    Years,
}

/// <summary>A column of ages or of time in service.</summary>
internal sealed record TimeColumn(Column Column, AgeUnit Unit)
{
    public const double DaysPerYear = 365;

    /// <summary>No drive is so old. Some firmware packs other counters into its power-on hours.</summary>
    public const double OldestDriveDays = 30 * DaysPerYear;

    private double UnitsPerYear =>
        Unit switch
        {
            AgeUnit.Hours => Duration.HoursPerYear,
            AgeUnit.Days => DaysPerYear,
            AgeUnit.Weeks => DaysPerYear / 7,
            AgeUnit.Months => 12,
            _ => 1,
        };

    /// <summary>The unit that a header names, in the singular or the plural; null if it names none.</summary>
    public static AgeUnit? UnitIn(string header) =>
        Enum.GetValues<AgeUnit>()
            .Cast<AgeUnit?>()
            .FirstOrDefault(unit => header.Contains($"{unit}"[..^1], StringComparison.OrdinalIgnoreCase));

    public double YearsIn(TableRow row) => row.Number(Column, AllowedRange.NotNegative) / UnitsPerYear;

    /// <returns>Null where the cell is empty.</returns>
    public double? DaysIn(TableRow row, AllowedRange allowed) =>
        row.OptionalNumber(Column, allowed) * DaysPerYear / UnitsPerYear;
}
