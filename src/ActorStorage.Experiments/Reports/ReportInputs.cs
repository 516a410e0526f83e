using ActorStorage.Emulation.Scenarios;

namespace ActorStorage.Experiments.Reports;

/// <summary>All that it takes to get a report's figures again.</summary>
/// <param name="Command">As it would be typed into a shell.</param>
internal sealed record ReportInputs(string Command)
{
    public static string Release { get; } = typeof(ReportInputs).Assembly.GetName().Version!.ToString(3);

    /// <summary>The scenario's file or name.</summary>
    public string? Source { get; init; }

    /// <summary>Its file may change or be lost, so the report holds the settings themselves.</summary>
    public Scenario? Scenario { get; init; }

    /// <summary>The keys that a sweep varies, which have no one value.</summary>
    public IReadOnlyList<string> Varied { get; init; } = [];

    public HtmlReport AddTo(HtmlReport report)
    {
        report.Heading("Inputs").Text($"Made by ActorStorage {Release}. This command repeats it:").Code(Command);
        if (Scenario is null)
            return report;
        var seed = Varied.Contains("run.seed") ? "several seeds" : $"seed {Scenario.ValueOf("run.seed")}";
        var settings = Scenario
            .Stated.Where(setting => !Varied.Contains(setting.Key))
            .Select(setting => setting.Line)
            .ToList();
        return settings is []
            ? report.Text($"The scenario is {Source}, with {seed}.")
            : report.Text($"The scenario is {Source}, with {seed}. It sets:").Code(string.Join('\n', settings));
    }
}
