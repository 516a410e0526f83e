using ActorStorage.Emulation.Input;

namespace ActorStorage.Cli.Mathematics;

internal static class NumberList
{
    /// <summary>Reads a flag's value such as 1,2,5.</summary>
    public static double[] Parse(string flag, string list, Func<string, double> parse)
    {
        try
        {
            // 0,001 is one number with a decimal comma, not a list of 0 and 1.
            if (list.Split(',').Skip(1).Any(text => text is ['0', >= '0' and <= '9', ..]))
                throw new BadInputException(
                    $"{UserText.Quote(list)} is not a list of numbers (a fraction takes a decimal point)"
                );
            return Array.ConvertAll(list.Split(',', StringSplitOptions.TrimEntries), text => parse(text));
        }
        catch (BadInputException bad)
        {
            throw new BadInputException($"{flag}: {bad.Message}", bad);
        }
    }
}
