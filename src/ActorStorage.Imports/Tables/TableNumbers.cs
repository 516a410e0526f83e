using System.Globalization;
using System.Text.RegularExpressions;
using ActorStorage.Emulation.Input;

namespace ActorStorage.Imports.Tables;

internal enum DecimalMark
{
    Point,
    Comma,
}

/// <summary>
/// Reads numbers as spreadsheets write them: 0,5 and 1 234 567 and 1.234,5 and 5%. A cell such as 1,234 could be either
/// of two numbers, so it follows the table's other cells, and is refused where they do not settle it.
/// </summary>
internal sealed partial class TableNumbers(IEnumerable<string> cells, DecimalMark? stated, bool commaDelimited)
{
    private readonly Lazy<DecimalMark[]> _marksShown = new(() =>
        [.. cells.Select(MarkShownBy).OfType<DecimalMark>().Distinct()]
    );

    /// <summary>Whether the cell is a number with either decimal mark.</summary>
    public static bool IsNumber(string cell) =>
        (Read(cell, DecimalMark.Point) ?? Read(cell, DecimalMark.Comma)) is not null;

    public double Parse(string cell)
    {
        var withPoint = Read(cell, DecimalMark.Point);
        var withComma = Read(cell, DecimalMark.Comma);
        var mark = (stated, withPoint, withComma) switch
        {
            ({ } given, _, _) => given,
            (_, null, _) => DecimalMark.Comma,
            _ when withComma is null || withComma == withPoint => DecimalMark.Point,
            _ => Disambiguate(cell),
        };
        if ((mark == DecimalMark.Point ? withPoint : withComma) is { } number)
            return number;
        var expected = stated is null ? "" : $" with a decimal {stated}".ToLowerInvariant();
        throw new BadInputException($"{UserText.Quote(cell)} is not a number{expected}");
    }

    private DecimalMark Disambiguate(string cell) =>
        _marksShown.Value switch
        {
            [var only] => only,
            [] when commaDelimited && cell.Contains('.') => DecimalMark.Point,
            _ => throw new BadInputException(
                $"{UserText.Quote(cell)} could be a fraction or thousands; "
                    + "say which with --decimal point or --decimal comma"
            ),
        };

    private static DecimalMark? MarkShownBy(string cell) =>
        (Read(cell, DecimalMark.Point), Read(cell, DecimalMark.Comma)) switch
        {
            (not null, null) => DecimalMark.Point,
            (null, not null) => DecimalMark.Comma,
            _ => null,
        };

    private static double? Read(string cell, DecimalMark mark)
    {
        // Most cells of a large log are plain digits.
        if (long.TryParse(cell, NumberStyles.None, CultureInfo.InvariantCulture, out var whole))
            return whole;
        var text = cell.Replace('\u2212', '-');
        if (mark == DecimalMark.Comma)
            text = text.Replace('.', '\0').Replace(',', '.').Replace('\0', ',');
        var percent = text.EndsWith('%');
        text = percent ? text[..^1].TrimEnd() : text;
        if (GroupedDigits().Match(text) is { Success: true } grouped)
            text = text.Replace(grouped.Groups["gap"].Value, "");
        return
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            && double.IsFinite(number)
            ? number / (percent ? 100 : 1)
            : null;
    }

    // Groups of two before the last are the Indian way: 12,34,567.
    [GeneratedRegex(
        @"^[-+]?[1-9][0-9]{0,2}(?<gap>[, '’\u00A0\u202F\u2009])(?:[0-9]{2,3}\k<gap>)*[0-9]{3}(?:\.[0-9]*)?$"
    )]
    private static partial Regex GroupedDigits();
}
