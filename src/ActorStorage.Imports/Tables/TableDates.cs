using System.Globalization;
using System.Text.RegularExpressions;
using ActorStorage.Emulation.Input;

namespace ActorStorage.Imports.Tables;

internal enum DateOrder
{
    Dmy,
    Mdy,
}

/// <summary>
/// Reads dates as people and spreadsheets write them, and drops any time of day. A cell such as 01/02/2024 follows the
/// date in the file's name or the table's other cells, and is refused where they do not settle it.
/// </summary>
internal sealed partial class TableDates(IEnumerable<string> cells, DateOrder? stated, string fileName)
{
    // Outside these years a date is a placeholder or a typing mistake.
    private const int FirstYear = 1971,
        LastYear = 2099;

    private static readonly string[] PlainFormats =
    [
        "yyyy/M/d",
        "yyyyMMdd",
        "d/MMM/yyyy",
        "d/MMMM/yyyy",
        "d/MMM/yy",
        "MMM/d/yyyy",
        "MMMM/d/yyyy",
        "ddd/d/MMM/yyyy",
        "dddd/d/MMMM/yyyy",
        "ddd/MMM/d/yyyy",
        "dddd/MMMM/d/yyyy",
    ];

    private static readonly string[] DayFirst = ["d/M/yyyy", "d/M/yy"],
        MonthFirst = ["M/d/yyyy", "M/d/yy"];

    private readonly Lazy<DateOrder[]> _ordersShown = new(() =>
        [.. cells.Where(cell => NumbersAlone().IsMatch(cell)).Select(OrderShownBy).OfType<DateOrder>().Distinct()]
    );

    // The rows of a log share one date for long stretches.
    private (string Cell, DateOnly Date)? _latest;

    public DateOnly Parse(string cell)
    {
        if (_latest?.Cell != cell)
            _latest = (cell, Choose(cell));
        return _latest.Value.Date;
    }

    private DateOnly Choose(string cell)
    {
        var date = Read(cell, PlainFormats)
            ?? (Read(cell, DayFirst), Read(cell, MonthFirst), stated) switch
            {
                (var dayFirst, _, DateOrder.Dmy) => dayFirst,
                (_, var monthFirst, DateOrder.Mdy) => monthFirst,
                ({ } dayFirst, { } monthFirst, _) when dayFirst != monthFirst =>
                    Disambiguate(cell, dayFirst, monthFirst),
                var (dayFirst, monthFirst, _) => dayFirst ?? monthFirst,
            };
        if (date is null)
        {
            var order = stated is null ? "" : $" in the order {stated}".ToLowerInvariant();
            throw new BadInputException($"{UserText.Quote(cell)} is not a date{order}; write it as in 2024-01-31");
        }
        return date.Value.Year is >= FirstYear and <= LastYear
            ? date.Value
            : throw new BadInputException($"{UserText.Quote(cell)} is not within the years {FirstYear} to {LastYear}");
    }

    private DateOnly Disambiguate(string cell, DateOnly dayFirst, DateOnly monthFirst)
    {
        if (Array.FindAll([dayFirst, monthFirst], IsInFileName) is [var named])
            return named;
        return _ordersShown.Value switch
        {
            [DateOrder.Dmy] => dayFirst,
            [DateOrder.Mdy] => monthFirst,
            _ => throw new BadInputException(
                $"{UserText.Quote(cell)} could have the day or the month first; "
                    + "say which with --date-order dmy or --date-order mdy"
            ),
        };
    }

    private bool IsInFileName(DateOnly date) => fileName.Contains($"{date:yyyy-MM-dd}", StringComparison.Ordinal);

    private static DateOrder? OrderShownBy(string cell) =>
        (Read(cell, DayFirst), Read(cell, MonthFirst)) switch
        {
            (not null, null) => DateOrder.Dmy,
            (null, not null) => DateOrder.Mdy,
            _ => null,
        };

    private static DateOnly? Read(string cell, string[] formats)
    {
        var text = Separators().Replace(TimeOfDay().Replace(cell, ""), "/").TrimEnd('/');
        return DateOnly.TryParseExact(text, formats, CultureInfo.InvariantCulture, DateTimeStyles.None, out var date)
            ? date
            : null;
    }

    [GeneratedRegex(@"[T ][0-9]{1,2}:[0-9]{2}.*$")]
    private static partial Regex TimeOfDay();

    [GeneratedRegex(@"[-./, ]+")]
    private static partial Regex Separators();

    [GeneratedRegex(@"^[0-9]{1,2}[-./ ]+[0-9]{1,2}[-./ ]+[0-9]{2}")]
    private static partial Regex NumbersAlone();
}
