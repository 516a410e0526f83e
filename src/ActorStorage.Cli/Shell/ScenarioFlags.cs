using System.CommandLine;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Protocol;

namespace ActorStorage.Cli.Shell;

/// <summary>
/// The SCENARIO argument with <c>--set</c> and <c>--seed</c>, the same for every command that takes one.
/// </summary>
internal sealed class ScenarioFlags
{
    private readonly Argument<string?> _scenario;
    private readonly Option<string[]> _set = new("--set")
    {
        Description = "Override a scenario key. Repeatable.",
        HelpName = "KEY=VALUE",
    };
    private readonly Option<long?> _seed = Flags.Parsed("--seed", "Set run.seed.", "N", Quantities.ParseInteger);

    public ScenarioFlags(Command command, bool required = false)
    {
        _scenario = new("SCENARIO")
        {
            Description = $"A HOCON file, or one of: {string.Join(", ", BuiltInScenarios.Names)}.",
            Arity = required ? ArgumentArity.ExactlyOne : ArgumentArity.ZeroOrOne,
        };
        command.Add(_scenario);
        command.Add(_set);
        command.Add(_seed);
    }

    /// <summary>The file or name, if one was given.</summary>
    public string? Source(ParseResult parsed) => parsed.GetValue(_scenario);

    public string[] Overrides(ParseResult parsed) =>
        [
            .. parsed.GetValue(_set) ?? [],
            .. parsed.GetValue(_seed) is { } seed ? [$"run.seed={seed}"] : Array.Empty<string>(),
        ];

    /// <param name="fallback">The built-in scenario to use when none was given.</param>
    public Scenario Read(ParseResult parsed, string fallback = "defaults") =>
        Source(parsed) is { } source
            ? Scenario.Parse(Scenario.TextOf(source, WarningsOf(parsed)), source, Overrides(parsed))
            : Scenario.Parse(
                Assertion.NotNull(BuiltInScenarios.Read(fallback)),
                $"the {fallback} scenario",
                Overrides(parsed)
            );

    private static Action<string> WarningsOf(ParseResult parsed) =>
        new Terminal(TextWriter.Null, parsed.InvocationConfiguration.Error, json: false).Warn;
}
