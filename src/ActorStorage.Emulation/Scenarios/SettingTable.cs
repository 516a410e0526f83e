using System.Collections.Immutable;
using System.Text.Json;
using System.Text.RegularExpressions;
using ActorStorage.Emulation.Input;
using ActorStorage.Protocol;

namespace ActorStorage.Emulation.Scenarios;

/// <summary>
/// The defaults with the user's settings laid over them. It knows which keys exist, but not what they mean.
/// </summary>
internal sealed partial class SettingTable
{
    // Keys that say the same thing in different ways: setting one unsets the others.
    private static readonly string[][][] Alternatives =
    [
        [
            ["lifetime"],
            ["afr"],
        ],
        [
            ["wear.warranty"],
            ["wear.rate"],
            ["wear.t1", "wear.p1", "wear.t2", "wear.p2"],
        ],
    ];

    private readonly ImmutableSortedDictionary<string, Setting> _settings;

    private SettingTable(ImmutableSortedDictionary<string, Setting> settings) => _settings = settings;

    public static SettingTable Defaults { get; } =
        new(
            new HoconReader(Assertion.NotNull(BuiltInScenarios.Read("defaults")), _ => "the defaults")
                .Read()
                .ToImmutableSortedDictionary(setting => setting.Key, setting => setting, StringComparer.Ordinal)
        );

    private static string[] DiskKeys { get; } =
    [
        "capacity",
        "fill",
        .. Defaults
            .Under("failures.")
            .Select(setting => setting.Key["failures.".Length..])
            .Where(key => key != "repair-time"),
    ];

    public Setting this[string key] => _settings[key];

    /// <summary>Null when the key is absent or unset.</summary>
    public Setting? Find(string key) =>
        _settings.GetValueOrDefault(key) is { } setting && IsSet(setting) ? setting : null;

    public IEnumerable<Setting> Under(string prefix) =>
        _settings.Values.Where(setting => setting.Key.StartsWith(prefix, StringComparison.Ordinal));

    /// <summary>
    /// A table with the layer laid over this one. Unknown keys are refused, and references are resolved.
    /// </summary>
    public SettingTable With(IReadOnlyList<Setting> layer)
    {
        var merged = _settings.ToBuilder();
        var stated = layer.Where(IsSet).Select(setting => setting.Key).ToHashSet();
        foreach (var setting in layer)
        {
            CheckKey(setting);
            merged[setting.Key] = setting;
            foreach (var rival in IsSet(setting) ? RivalsOf(setting.Key) : [])
            {
                if (stated.Contains(rival))
                    throw setting.Error($"and {rival} say the same thing: give only one of them");
                merged[rival] = new Setting(rival, null, setting.Location);
            }
        }
        foreach (var setting in layer)
        {
            if (setting.RefersTo is not { } other || !ReferenceEquals(merged[setting.Key], setting))
                continue;
            if (merged.GetValueOrDefault(other) is not { Text: { } text })
                throw setting.Error($"refers to {UserText.Quote(other)}, which has no value");
            merged[setting.Key] = new Setting(setting.Key, text, setting.Location);
        }
        return new SettingTable(merged.ToImmutable());
    }

    /// <summary>HOCON that names every key, so that it means the same if a default ever changes.</summary>
    public override string ToString() => string.Concat(_settings.Values.Select(setting => Write(setting) + "\n"));

    /// <summary>A line of HOCON for each key that the user has written.</summary>
    public IEnumerable<(string Key, string Line)> Stated =>
        _settings
            .Values.Where(setting => !ReferenceEquals(setting, Defaults._settings.GetValueOrDefault(setting.Key)))
            .Select(setting => (setting.Key, Write(setting)));

    public T Choice<T>(string key)
        where T : struct, Enum => Choice<T>(this[key]);

    public static T Choice<T>(Setting setting)
        where T : struct, Enum
    {
        var names = Array.ConvertAll(Enum.GetNames<T>(), name =>
            name == "AllKOfV" ? "all-k-of-v" : JsonNamingPolicy.KebabCaseLower.ConvertName(name)
        );
        var index = setting.Parse(
            text => Array.IndexOf(names, text.ToLowerInvariant()),
            index => index >= 0,
            $"one of {string.Join(", ", names)}"
        );
        return Enum.GetValues<T>()[index];
    }

    public int Count(string key, int least, int most) =>
        (int)
            this[key]
                .Parse(Quantities.ParseInteger, count => count >= least && count <= most, $"from {least} to {most}");

    public Duration PositiveTime(string key) =>
        this[key].Parse(Quantities.ParseDuration, time => time > Duration.Zero, "at least 1ms");

    private static bool IsSet(Setting setting) => setting is not { Text: null, Items: null, RefersTo: null };

    private static string Write(Setting setting)
    {
        if (setting.Items is not { } items)
            return $"{setting.Key} = {JsonSerializer.Serialize(setting.Text, Output.JsonText.Options)}";
        var lines = items.Select(item => $"\n  {{ {string.Join(", ", item.Select(Write))} }}");
        return $"{setting.Key} = [{string.Concat(lines)}\n]";
    }

    private static IEnumerable<string> RivalsOf(string key) =>
        from ways in Alternatives
        from way in ways
        from name in way
        where key.EndsWith("." + name, StringComparison.Ordinal)
        from rival in ways.Where(other => other != way).SelectMany(other => other)
        select key[..^name.Length] + rival;

    private static void CheckKey(Setting setting)
    {
        var scope = DiskScope().Match(setting.Key).Value;
        var known = scope is ""
            ? Defaults._settings.Keys
            : DiskKeys.Concat(scope[0] == 'n' ? ["type"] : []).Select(key => scope + key);
        if (known.Contains(setting.Key))
            return;
        // The right name in the wrong section is the likeliest slip.
        var name = setting.Key[(setting.Key.LastIndexOf('.') + 1)..];
        var namesakes = known.Where(key => key.EndsWith("." + name, StringComparison.Ordinal) || key == name).ToList();
        var nearest = UserText.Nearest(setting.Key, namesakes.Count > 0 ? namesakes : known);
        throw new BadInputException(
            $"{setting.Location}: unknown key {UserText.Quote(setting.Key)}; did you mean '{nearest}'?"
        );
    }

    [GeneratedRegex(@"^(nodes|disk-types)\.[\w-]{1,64}\.")]
    private static partial Regex DiskScope();
}
