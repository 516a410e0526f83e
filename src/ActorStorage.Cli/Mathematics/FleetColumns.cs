using System.CommandLine;
using ActorStorage.Cli.Tables;
using ActorStorage.Emulation.Input;
using ActorStorage.Protocol;

namespace ActorStorage.Cli.Mathematics;

internal enum AgeUnit
{
    Hours,
    Days,
    Weeks,
    Months,
    Years,
}

/// <summary>The columns of a fleet's records: their usual headers, and the flags that name others.</summary>
internal sealed class FleetColumns
{
    private static readonly Column UsualName = new("model", "drive_model", "disk_model", "model_name", "name", "group", "type");
    private static readonly Column UsualFailures =
        new("failures", "failed", "failure", "drive_failures", "failure_count", "n_failures", "n_failed", "num_failures",
            "events", "event", "dead", "status");

    private static readonly Column UsualExposure = new([
        "drive_days", "disk_days", "device_days", "total_drive_days", "drive_years", "disk_years", "drive_hours", "disk_hours",
        .. WithUnits("exposure")]);

    private static readonly Column UsualAge = new([
        .. WithUnits("age", "age_from", "age_start", "lifetime", "life", "power_on", "duration", "time"),
        "hours", "days", "months", "years"]);

    private readonly Option<string> _name = Flag("--name-column", "names each row's model or group");
    private readonly Option<string> _failures = Flag("--failures-column", "counts failures, or says whether a drive failed");
    private readonly Option<string> _exposure = Flag("--days-column", "holds drive-days");
    private readonly Option<string> _age = Flag("--age-column", "holds a drive's last age, or the age at which a band starts");
    private readonly Option<AgeUnit?> _ageUnit = new("--age-unit")
    {
        Description = "The unit of ages whose header names none.",
        HelpName = "hours|days|weeks|months|years",
    };

    private readonly Option<DecimalMark?> _decimal = TableOptions.DecimalFlag();

    public static Column Censored { get; } = new("censored", "survived", "alive");

    public static Column AgeEnd { get; } = new([.. WithUnits("age_to", "age_end")]);

    public static Column EntryAge { get; } = new([.. WithUnits("entry_age", "entry")]);

    public static Column Serial { get; } = new("serial_number", "serial");

    public static Column Count { get; } = new("count", "drives", "drive_count", "at_risk", "n", "quantity");

    public void AddTo(Command command)
    {
        foreach (var option in (Option[])[_name, _failures, _exposure, _age, _ageUnit, _decimal])
            command.Add(option);
    }

    public FleetTable Open(string path, ParseResult parsed, Action<string> warn)
    {
        (Option<string> Flag, Column Usual)[] roles =
            [(_name, UsualName), (_failures, UsualFailures), (_exposure, UsualExposure), (_age, UsualAge)];
        var columns = Array.ConvertAll(roles, role => parsed.GetValue(role.Flag) is { } header ? new Column(header) : role.Usual);
        var table = Table.Read(path, [.. columns, Censored], new TableOptions(parsed.GetValue(_decimal), warn));
        foreach (var named in columns.Except(roles.Select(role => role.Usual)))
            table.Require(named);
        var (name, failures, exposure, age) = (columns[0], columns[1], columns[2], columns[3]);
        if (!table.Has(Censored))
            table.Require(failures, $"; name it with {_failures.Name}");
        if (!table.Has(age))
            table.Require(exposure, $"; name it with {_exposure.Name}, or a column of ages with {_age.Name}");

        return new FleetTable(table, name, failures, TimeIn(exposure, AgeUnit.Days), TimeIn(age, parsed.GetValue(_ageUnit)));

        TimeColumn? TimeIn(Column column, AgeUnit? otherwise) => !table.Has(column) ? null : new TimeColumn(column,
            UnitIn(table.HeaderOf(column)) ?? otherwise ?? throw new BadInputException(
                $"{path}: the column {Spelling.Quote(table.HeaderOf(column))} names no unit; "
                + $"give one with {_ageUnit.Name}, as in {_ageUnit.Name} days"));
    }

    public static AgeUnit? UnitIn(string header) => Enum.GetValues<AgeUnit>().Cast<AgeUnit?>()
        .FirstOrDefault(unit => header.Contains($"{unit}"[..^1], StringComparison.OrdinalIgnoreCase));

    private static IEnumerable<string> WithUnits(params string[] stems) => stems.SelectMany(stem =>
        Enum.GetNames<AgeUnit>().SelectMany(unit => (string[])[$"{stem}_{unit}", $"{stem}_in_{unit}"]).Prepend(stem));

    private static Option<string> Flag(string name, string role) =>
        new(name) { Description = $"The column that {role}.", HelpName = "HEADER" };
}

internal sealed record TimeColumn(Column Column, AgeUnit Unit)
{
    public double YearsIn(TableRow row) => row.Number(Column, Allowed.NotNegative) / Unit switch
    {
        AgeUnit.Hours => Duration.HoursPerYear,
        AgeUnit.Days => 365,
        AgeUnit.Weeks => 365 / 7.0,
        AgeUnit.Months => 12,
        _ => 1,
    };
}
