using System.Text.Json;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Protocol;

namespace ActorStorage.Experiments.Exploration;

/// <summary>A console command, and the time at which a trial gives it.</summary>
internal sealed record TimedLine(Duration At, string Line);

/// <summary>One run of a search, as the lines of a scenario file. Nothing else decides what happens in it.</summary>
/// <param name="Settings">All but the faults and the duration.</param>
internal sealed record Trial(IReadOnlyList<string> Settings, IReadOnlyList<TimedLine> Faults, Duration Duration)
{
    public string Text =>
        string.Join(
            '\n',
            [
                .. Settings,
                $"run.duration = {Exactly(Duration)}",
                "faults = [",
                .. Faults.Select(FaultLine),
                "]\n",
            ]
        );

    public static Trial Of(Scenario scenario) =>
        new(
            [
                .. scenario
                    .Stated.Where(setting => setting.Key is not ("faults" or "run.duration"))
                    .Select(setting => setting.Line),
            ],
            [.. scenario.Faults.Select(timed => new TimedLine(timed.At, timed.Command.Line))],
            scenario.Duration
        );

    /// <summary>Writes a duration for a scenario file, without rounding it.</summary>
    public static string Exactly(Duration time) =>
        time.Milliseconds % 1000 == 0 ? $"{time.Milliseconds / 1000}s" : $"{time.Milliseconds}ms";

    public Scenario ToScenario() => Scenario.Parse(Text);

    private static string FaultLine(TimedLine fault)
    {
        var command = JsonSerializer.Serialize(fault.Line, Emulation.Output.JsonText.Options);
        return $"  {{ at = {Exactly(fault.At)}, do = {command} }}";
    }
}
