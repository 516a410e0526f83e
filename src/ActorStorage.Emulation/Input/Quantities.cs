using System.Globalization;
using System.Text.RegularExpressions;
using ActorStorage.Protocol;

namespace ActorStorage.Emulation.Input;

/// <summary>Reads and writes amounts with units, the same way in scenarios, flags and console commands.</summary>
internal static partial class Quantities
{
    public const double LongestYears = 100_000_000;
    private const double LargestBytes = 1e18;

    private static readonly Dictionary<string, double> HoursPerUnit = Units(
        (1 / 3_600_000.0, "ms millisecond milliseconds"),
        (1 / 3600.0, "s sec second seconds"),
        (1 / 60.0, "m min minute minutes"),
        (1, "h hour hours"),
        (24, "d day days"),
        (Duration.HoursPerYear, "y year years")
    );

    private static readonly Dictionary<string, double> BytesPerUnit = Units(
        (1, "B byte bytes"),
        (1e3, "kB"),
        (1e6, "MB"),
        (1e9, "GB"),
        (1e12, "TB"),
        (1e15, "PB"),
        (1L << 10, "KiB"),
        (1L << 20, "MiB"),
        (1L << 30, "GiB"),
        (1L << 40, "TiB"),
        (1L << 50, "PiB")
    );

    public static Duration ParseDuration(string text)
    {
        var hours = WithUnit(text, HoursPerUnit, "a duration: write a number and one of ms s m h d y, as in 36h");
        return hours <= LongestYears * Duration.HoursPerYear
            ? Duration.FromHours(hours)
            : throw new BadInputException($"{UserText.Quote(text)} is past the limit of {LongestYears:N0} years");
    }

    public static long ParseSize(string text)
    {
        var bytes = WithUnit(
            text,
            BytesPerUnit,
            "a size: write a number and a unit such as B, MB, GB or GiB, as in 100GB"
        );
        return bytes <= LargestBytes
            ? (long)Math.Round(bytes)
            : throw new BadInputException($"{UserText.Quote(text)} is past the limit of 1000PB");
    }

    /// <summary>Bytes a second, from a size with or without "/s".</summary>
    public static long ParseRate(string text) =>
        ParseSize(text.TrimEnd().EndsWith("/s", StringComparison.OrdinalIgnoreCase) ? text.TrimEnd()[..^2] : text);

    /// <summary>A plain number, or a percentage: 0.015 and 1.5% are the same.</summary>
    public static double ParseFraction(string text) =>
        text.TrimEnd().EndsWith('%') ? ParseNumber(text.TrimEnd()[..^1]) / 100 : ParseNumber(text);

    public static double ParseNumber(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
        && double.IsFinite(number)
            ? number
            : throw new BadInputException($"{UserText.Quote(text)} is not a number{CommaHint(text)}");

    public static long ParseInteger(string text) =>
        long.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out var number)
            ? number
            : throw new BadInputException($"{UserText.Quote(text)} is not a whole number");

    public static string FormatSize(double bytes)
    {
        string[] units = ["B", "kB", "MB", "GB", "TB", "PB"];
        var unit = 0;
        // From 999.95 up, one decimal place would round to 1000.
        for (; bytes >= 999.95 && unit < units.Length - 1; unit++)
            bytes /= 1000;
        return bytes.ToString("0.#", CultureInfo.InvariantCulture) + units[unit];
    }

    private static double WithUnit(string text, Dictionary<string, double> units, string expected)
    {
        var match = AmountAndUnit().Match(text);
        if (match.Success)
        {
            var amount = ParseNumber(match.Groups[1].Value);
            if (amount < 0)
                throw new BadInputException($"{UserText.Quote(text)} must not be negative");
            if (units.TryGetValue(match.Groups[2].Value, out var scale))
                return amount * scale;
            if (amount == 0 && match.Groups[2].Length == 0)
                return 0;
        }
        throw new BadInputException($"{UserText.Quote(text)} is not {expected}{CommaHint(text)}");
    }

    private static string CommaHint(string text) => text.Contains(',') ? " (use a decimal point, and no commas)" : "";

    private static Dictionary<string, double> Units(params (double Scale, string Names)[] units) =>
        units
            .SelectMany(unit => unit.Names.Split(' '), (unit, name) => (name, unit.Scale))
            .ToDictionary(StringComparer.OrdinalIgnoreCase);

    [GeneratedRegex(@"^\s*([-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)\s*([A-Za-z]*)\s*$")]
    private static partial Regex AmountAndUnit();
}
