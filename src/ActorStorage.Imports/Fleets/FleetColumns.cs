using ActorStorage.Imports.Tables;

namespace ActorStorage.Imports.Fleets;

/// <summary>The columns of a fleet's records, under their usual headers.</summary>
internal static class FleetColumns
{
    public static Column Name { get; } =
        new(
            "model",
            "drive_model",
            "disk_model",
            "model_name",
            "name",
            "group",
            "type",
            "model_short",
            "model_number",
            "device_model",
            "manufacturer",
            "mfg",
            "mfr",
            "vendor",
            "make",
            "brand"
        );

    public static Column Failures { get; } =
        new(
            "failures",
            "failed",
            "failure",
            "drive_failures",
            "failure_count",
            "n_failures",
            "n_failed",
            "num_failures",
            "events",
            "event",
            "dead",
            "status"
        );

    public static Column Censored { get; } = new("censored", "survived", "alive");

    public static Column Exposure { get; } =
        new([
            "drive_days",
            "disk_days",
            "device_days",
            "total_drive_days",
            "drive_years",
            "disk_years",
            "drive_hours",
            "disk_hours",
            .. WithUnits("exposure"),
        ]);

    /// <summary>The raw value of SMART attribute 9 counts hours.</summary>
    public static Column PowerOnHours { get; } = new("smart_9_raw");

    public static Column Age { get; } =
        new([
            .. WithUnits("age", "age_from", "age_start", "lifetime", "life", "power_on", "duration", "time"),
            "hours",
            "days",
            "months",
            "years",
            "age_year",
            "age_month",
            "age_week",
            "age_day",
            .. WithUnits("drive_age", "exit_age", "last_age"),
            PowerOnHours.Name,
        ]);

    /// <summary>Narrower than <see cref="Age"/>, since a log's "time" is not an age.</summary>
    public static Column AgeInLog { get; } = new([PowerOnHours.Name, .. WithUnits("power_on", "age", "drive_age")]);

    public static Column AgeEnd { get; } = new([.. WithUnits("age_to", "age_end")]);

    public static Column EntryAge { get; } = new([.. WithUnits("entry_age", "entry", "first_age", "age_at_entry")]);

    public static Column Serial { get; } = new("serial_number", "serial", "serial_no", "drive_id", "disk_id");

    public static Column Count { get; } = new("count", "drives", "drive_count", "at_risk", "n", "quantity");

    public static Column Date { get; } = new("date", "snapshot_date", "report_date");

    public static Column FirstDate { get; } =
        new(
            "first_date",
            "first_seen",
            "first_seen_date",
            "date_first",
            "first_day",
            "min_date",
            "start_date",
            "entry_date"
        );

    public static Column LastDate { get; } =
        new(
            "last_date",
            "last_seen",
            "last_seen_date",
            "date_last",
            "last_day",
            "max_date",
            "end_date",
            "exit_date",
            "removal_date",
            "removed",
            "retired_date"
        );

    public static Column InstallDate { get; } =
        new(
            "install_date",
            "installed",
            "installed_on",
            "date_installed",
            "installation_date",
            "deploy_date",
            "deployed"
        );

    public static Column FailureDate { get; } = new("failure_date", "failed_on", "date_failed", "fail_date");

    /// <summary>The columns by which the header row of a table is recognized.</summary>
    public static IReadOnlyList<Column> Identifying { get; } =
    [Name, Failures, Exposure, Age, Censored, Date, Serial, FirstDate, LastDate, InstallDate, FailureDate];

    private static IEnumerable<string> WithUnits(params string[] stems) =>
        stems.SelectMany(stem =>
            Enum.GetNames<AgeUnit>().SelectMany(unit => (string[])[$"{stem}_{unit}", $"{stem}_in_{unit}"]).Prepend(stem)
        );
}
