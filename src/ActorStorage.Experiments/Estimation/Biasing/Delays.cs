using ActorStorage.Protocol;

namespace ActorStorage.Experiments.Estimation.Biasing;

/// <summary>Makes an exponential time longer, by all of a delay, by a part of it, or not at all.</summary>
internal static class Delays
{
    // The times that are left alone bound the weight.
    private static readonly (double Chance, double Part)[] Choices = [(0.15, 0), (0.25, 0.35), (0.3, 0.7), (0.3, 1)];

    /// <returns>The time, and how much likelier it is in nature than as it was drawn.</returns>
    public static (Duration Time, double Weight) Add(Duration drawn, Duration mean, Duration delay, SeededRandom random)
    {
        if (delay <= Duration.Zero)
            return (drawn, 1);
        var (left, chosen) = (random.NextShare(), 0);
        while ((left -= Choices[chosen].Chance) > 0 && chosen < Choices.Length - 1)
            chosen++;
        var (time, odds) = (drawn + (delay * Choices[chosen].Part), 0.0);
        foreach (var (chance, part) in Choices)
            odds += time >= delay * part ? chance * Math.Exp((delay * part).Hours / mean.Hours) : 0;
        return (time, 1 / odds);
    }
}
