using ActorStorage.Emulation.Input;

namespace ActorStorage.Imports.Tables;

/// <summary>The values that a number may take, and the words for them in an error.</summary>
internal sealed record AllowedRange(string Words, Func<double, bool> Holds)
{
    // Sums and products of numbers within these bounds stay finite.
    private const double Largest = 1e15,
        Smallest = 1e-15;

    public static AllowedRange Probability { get; } = new("from 0 to 1", x => x is >= 0 and <= 1);

    public static AllowedRange NotNegative { get; } = new("from 0 to 1e15", x => x is >= 0 and <= Largest);

    public static AllowedRange Positive { get; } = new("from 1e-15 to 1e15", x => x is >= Smallest and <= Largest);

    public static AllowedRange Counts { get; } = Whole(0, 1_000_000_000);

    public static AllowedRange Whole(int least, int most) =>
        new($"a whole number from {least} to {most:N0}", x => double.IsInteger(x) && x >= least && x <= most);

    public double Check(double value, string what) =>
        Holds(value) ? value : throw new BadInputException($"{what} must be {Words}, not {value}");
}
