using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Input;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Settings;

namespace ActorStorage.Emulation.Scenarios;

/// <param name="Detection">How long a node that is killed, paused or cut off goes unnoticed.</param>
internal sealed record NetworkSettings(Duration Latency, Duration Detection);

internal sealed record TimedCommand(Duration At, Command Command);

/// <summary>A cluster and what befalls it, with every rule checked. Immutable.</summary>
internal sealed class Scenario
{
    public const int MostBytes = 4 << 20;

    private readonly SettingTable _table;

    private Scenario(SettingTable table)
    {
        _table = table;
        Protocol = ProtocolKeys.Read(table);
        Network = new NetworkSettings(
            table["network.latency"]
                .Parse(
                    Quantities.ParseDuration,
                    latency => latency * 4 <= Protocol.Timeout,
                    "at most a quarter of network.timeout"
                ),
            table.PositiveTime("network.detection")
        );
        Duration = table["run.duration"].Parse(Quantities.ParseDuration);
        SampleFiles = table.Count("run.sample-files", 0, 1_000_000);
        Faults = FaultKeys.Read(table["faults"], Protocol);
    }

    public ProtocolSettings Protocol { get; }

    public NetworkSettings Network { get; }

    public Duration Duration { get; }

    public int SampleFiles { get; }

    /// <summary>In the order of their times.</summary>
    public IReadOnlyList<TimedCommand> Faults { get; }

    /// <summary>HOCON that names every key, and parses to the same scenario.</summary>
    public string Text => _table.ToString();

    /// <inheritdoc cref="SettingTable.Stated"/>
    public IEnumerable<(string Key, string Line)> Stated => _table.Stated;

    /// <param name="source">A file, or the name of a built-in scenario.</param>
    /// <param name="overrides">Each as <c>key=value</c>.</param>
    public static Scenario Load(string source, params IEnumerable<string> overrides) =>
        Parse(TextOf(source), source, overrides);

    /// <summary>The HOCON of a file or a built-in scenario. A pipe can be read only once.</summary>
    /// <param name="warn">Is told when it sets no key, which is more often a slip than a wish for the defaults.</param>
    public static string TextOf(string source, Action<string>? warn)
    {
        var text = TextOf(source);
        if (Path.Exists(source) && new HoconReader(text, line => $"{source}, line {line}").Read() is [])
            warn?.Invoke($"{UserText.Printable(source)} is empty: it sets no key, so the defaults apply");
        return text;
    }

    public static Scenario Parse(string hocon, string name = "the scenario", params IEnumerable<string> overrides) =>
        new(TableOf(hocon, name, overrides));

    /// <summary>
    /// Reads the source once, for many scenarios that differ in some keys. Only they must keep the rules, not the
    /// source alone.
    /// </summary>
    /// <param name="source">Null for the defaults.</param>
    /// <returns>Takes the keys that differ, each as <c>key=value</c>.</returns>
    public static Func<IEnumerable<string>, Scenario> Varying(
        string? source,
        IEnumerable<string> overrides,
        Action<string>? warn = null
    )
    {
        var table = TableOf(source is null ? "" : TextOf(source, warn), source ?? "", overrides);
        return varied =>
            new(table.With([.. varied.SelectMany(assignment => new HoconReader(assignment, _ => "--vary").Read())]));
    }

    /// <param name="overrides">Each as <c>key=value</c>. The rules are checked once all are in.</param>
    public Scenario With(params IEnumerable<string> overrides) => new(overrides.Aggregate(_table, Override));

    /// <summary>As the user wrote it, or the default; null when it is unset.</summary>
    public string? ValueOf(string key) => _table.Find(key)?.Text;

    private static string TextOf(string source)
    {
        if (!File.Exists(source) && BuiltInScenarios.Read(source) is { } builtIn)
            return builtIn;
        return Path.Exists(source)
            ? TextFile.Read(source, MostBytes)
            : throw new BadInputException(
                $"{UserText.Printable(source)}: no such file. "
                    + $"The built-in scenarios are {string.Join(", ", BuiltInScenarios.Names)}."
            );
    }

    private static SettingTable TableOf(string hocon, string name, IEnumerable<string> overrides) =>
        overrides.Aggregate(
            SettingTable.Defaults.With(new HoconReader(hocon, line => $"{name}, line {line}").Read()),
            Override
        );

    private static SettingTable Override(SettingTable table, string assignment) =>
        assignment.Contains('=')
            ? table.With(new HoconReader(assignment, _ => $"--set {UserText.Quote(assignment)}").Read())
            : throw new BadInputException(
                $"--set takes key=value, as in cluster.spares=3, not {UserText.Quote(assignment)}"
            );
}
