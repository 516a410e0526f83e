using ActorStorage.Emulation.Input;

namespace ActorStorage.Experiments.Sweeps;

/// <summary>One side of a grid: a scenario key and its values, as the user wrote them.</summary>
internal sealed record VariedKey(string Key, IReadOnlyList<string> Values)
{
    /// <param name="text">As in <c>cluster.spares=1,2,3</c>.</param>
    public static VariedKey Parse(string text)
    {
        if (text.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } key, var list])
            throw new BadInputException(
                $"--vary takes key=a,b,c, as in cluster.spares=1,2,3, not {UserText.Quote(text)}"
            );
        List<string> values = [.. Split(list)];
        if (values.Contains(""))
            throw new BadInputException($"--vary {UserText.Quote(text)}: a value is missing");
        if (values.CountBy(value => value).FirstOrDefault(count => count.Value > 1).Key is { } twice)
            throw new BadInputException($"--vary {UserText.Quote(text)}: {UserText.Quote(twice)} is there twice");
        return new VariedKey(key.ToLowerInvariant(), values);
    }

    /// <summary>The values as amounts of one kind, or null if any is not.</summary>
    public double[]? Amounts() =>
        AllAs(Quantities.ParseFraction)
        ?? AllAs(text => Quantities.ParseDuration(text).Hours)
        ?? AllAs(text => Quantities.ParseRate(text));

    // A comma in quotes or brackets belongs to its value, so that whole lists of faults can be varied.
    private static IEnumerable<string> Split(string list)
    {
        var start = 0;
        var depth = 0;
        var quoted = false;
        for (var at = 0; at < list.Length; at++)
        {
            switch (list[at])
            {
                case '\\' when quoted:
                    at++;
                    break;
                case '"':
                    quoted = !quoted;
                    break;
                case '[' or '{' when !quoted:
                    depth++;
                    break;
                case ']' or '}' when !quoted:
                    depth--;
                    break;
                case ',' when !quoted && depth == 0:
                    yield return list[start..at].Trim();
                    start = at + 1;
                    break;
            }
        }
        yield return list[start..].Trim();
    }

    private double[]? AllAs(Func<string, double> parse)
    {
        try
        {
            return [.. Values.Select(parse)];
        }
        catch (BadInputException)
        {
            return null;
        }
    }
}
