using System.Globalization;

namespace ActorStorage.Protocol;

/// <summary>
/// A length of cluster time, or a moment counted from the cluster's start. Whole milliseconds in 64 bits hold over a
/// hundred million years, where <see cref="TimeSpan"/> ends at 29,227.
/// </summary>
public readonly record struct Duration(long Milliseconds) : IComparable<Duration>
{
    private const double MillisecondsPerHour = 3_600_000;

    /// <summary>A year has 365 days.</summary>
    public const double HoursPerYear = 8760;

    public static Duration Zero => default;

    /// <summary>Later than anything that happens. Sums stop here instead of overflowing.</summary>
    public static Duration Never => new(long.MaxValue / 2);

    public double Hours => Milliseconds / MillisecondsPerHour;

    public static Duration FromSeconds(double seconds) => Rounded(seconds * 1000);

    public static Duration FromHours(double hours) => Rounded(hours * MillisecondsPerHour);

    public static Duration FromDays(double days) => FromHours(days * 24);

    public static Duration FromYears(double years) => FromHours(years * HoursPerYear);

    public static Duration operator +(Duration a, Duration b) =>
        new(Math.Min(a.Milliseconds + b.Milliseconds, Never.Milliseconds));

    public static Duration operator -(Duration a, Duration b) => new(a.Milliseconds - b.Milliseconds);

    public static Duration operator *(Duration a, double factor) => Rounded(a.Milliseconds * factor);

    public static bool operator <(Duration a, Duration b) => a.Milliseconds < b.Milliseconds;

    public static bool operator >(Duration a, Duration b) => a.Milliseconds > b.Milliseconds;

    public static bool operator <=(Duration a, Duration b) => a.Milliseconds <= b.Milliseconds;

    public static bool operator >=(Duration a, Duration b) => a.Milliseconds >= b.Milliseconds;

    public int CompareTo(Duration other) => Milliseconds.CompareTo(other.Milliseconds);

    /// <summary>Rounded for reading, in a unit that scenarios accept.</summary>
    public override string ToString() =>
        Math.Abs(Milliseconds) switch
        {
            0 => "0h",
            < 1000 => Format(Milliseconds, "ms"),
            < 60_000 => Format(Milliseconds / 1000.0, "s"),
            < 3_600_000 => Format(Milliseconds / 60_000.0, "m"),
            _ when Hours < 1_000_000 => Format(Hours, "h"),
            _ => Format(Hours / HoursPerYear, "y"),
        };

    internal static Duration Min(Duration a, Duration b) => a < b ? a : b;

    internal static Duration Max(Duration a, Duration b) => a > b ? a : b;

    private static string Format(double amount, string unit) =>
        amount.ToString("0.##", CultureInfo.InvariantCulture) + unit;

    private static Duration Rounded(double milliseconds) =>
        milliseconds < Never.Milliseconds ? new((long)Math.Round(milliseconds)) : Never;
}
