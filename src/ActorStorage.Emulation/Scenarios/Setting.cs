using ActorStorage.Emulation.Input;
using ActorStorage.Protocol;

namespace ActorStorage.Emulation.Scenarios;

/// <summary>One key's value, and where the user wrote it.</summary>
/// <param name="Text">Null for HOCON's <c>null</c>, and for a list.</param>
internal sealed record Setting(string Key, string? Text, string Location)
{
    /// <summary>The objects of a list, each flattened like the scenario itself.</summary>
    public IReadOnlyList<IReadOnlyList<Setting>>? Items { get; init; }

    /// <summary>The key whose value this one takes, as in <c>${cluster.active}</c>.</summary>
    public string? RefersTo { get; init; }

    /// <summary>The error to throw when this setting breaks a rule. The rule follows the key in the message.</summary>
    public BadInputException Error(string rule) => new($"{Location}: {UserText.Printable(Key)} {rule}");

    public T Parse<T>(Func<string, T> parse)
    {
        var text = Text ?? throw Error(Items is null ? "needs a value" : "takes one value, not a list");
        try
        {
            return parse(text);
        }
        catch (BadInputException bad)
        {
            throw new BadInputException($"{Location}: {UserText.Printable(Key)}: {bad.Message}", bad);
        }
    }

    public T Parse<T>(Func<string, T> parse, Func<T, bool> allowed, string rule)
    {
        var value = Parse(parse);
        if (!allowed(value))
            throw Error($"must be {rule}, not {UserText.Printable(Assertion.NotNull(Text))}");
        return value;
    }
}
