using System.CommandLine;
using ActorStorage.Cli.Shell;
using ActorStorage.Emulation.Input;
using ActorStorage.Imports.Fleets;
using ActorStorage.Imports.Tables;

namespace ActorStorage.Cli.Mathematics;

/// <summary>The options that say how to read a fleet's records.</summary>
internal sealed class FleetFlags
{
    private readonly Option<string[]> _names = new("--name-column")
    {
        Description = "The column that names each row's model or group. Repeatable.",
        HelpName = "HEADER",
    };

    private readonly Dictionary<Column, Option<string>> _headers = new()
    {
        [FleetColumns.Failures] = Header("--failures-column", "counts failures, or says whether a drive failed"),
        [FleetColumns.Exposure] = Header("--days-column", "holds drive-days"),
        [FleetColumns.Age] = Header("--age-column", "holds a drive's last age, or the age at which a band starts"),
        [FleetColumns.EntryAge] = Header("--entry-age-column", "holds the age at which a drive entered the records"),
        [FleetColumns.Serial] = Header("--serial-column", "tells one drive from another"),
        [FleetColumns.Date] = Header("--date-column", "holds the day of each row of a daily log"),
        [FleetColumns.FirstDate] = Header("--first-date-column", "holds the first day on which a drive was watched"),
        [FleetColumns.LastDate] = Header("--last-date-column", "holds the last day on which a drive was watched"),
        [FleetColumns.InstallDate] = Header("--install-date-column", "holds the day on which a drive was new"),
    };

    private readonly Option<AgeUnit?> _ageUnit = new("--age-unit")
    {
        Description = "The unit of ages whose header names none.",
        HelpName = "hours|days|weeks|months|years",
    };

    private readonly Option<DateOnly?> _endDate = Flags.Parsed(
        "--end-date",
        "The last day of the records, for drives that have no last date.",
        "YYYY-MM-DD",
        text =>
            DateOnly.TryParseExact(text, "yyyy-MM-dd", out var date)
                ? date
                : throw new BadInputException($"{UserText.Quote(text)} is not a date such as 2024-01-31")
    );

    private readonly Option<bool> _pool = new("--pool")
    {
        Description = "Add up the rows of a group without a warning, though other columns tell them apart.",
    };

    private readonly Option<DecimalMark?> _decimal = TableFlags.Decimal();
    private readonly Option<DateOrder?> _dateOrder = TableFlags.DateOrder();

    public FleetFlags(Command command)
    {
        foreach (var option in (Option[])[_names, .. _headers.Values, _ageUnit, _endDate, _pool, _decimal, _dateOrder])
            command.Add(option);
    }

    public FleetOptions Read(ParseResult parsed, Action<string> warn, CancellationToken cancellation)
    {
        var reading = new TableOptions(parsed.GetValue(_decimal), warn)
        {
            DateOrder = parsed.GetValue(_dateOrder),
            Cancellation = cancellation,
        };
        return new FleetOptions(reading)
        {
            Names = [.. (parsed.GetValue(_names) ?? []).Select(header => new Column(header))],
            Renamed = _headers
                .Where(flag => parsed.GetValue(flag.Value) is not null)
                .ToDictionary(flag => flag.Key, flag => new Column(parsed.GetValue(flag.Value)!)),
            AgeUnit = parsed.GetValue(_ageUnit),
            EndDate = parsed.GetValue(_endDate),
            Pool = parsed.GetValue(_pool),
        };
    }

    private static Option<string> Header(string name, string role) =>
        new(name) { Description = $"The column that {role}.", HelpName = "HEADER" };
}
