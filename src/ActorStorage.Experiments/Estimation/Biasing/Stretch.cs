using ActorStorage.Protocol;

namespace ActorStorage.Experiments.Estimation.Biasing;

/// <summary>How a new outage, whose length is exponential, is made to last until the loss.</summary>
/// <param name="Climb">The crashes that are still missing, and the mean of the outage.</param>
/// <param name="Window">The hours within which they must come.</param>
/// <param name="Lead">The hours that the outage must last beyond them.</param>
/// <param name="Chance">Of stretching it at all. The outages that are left alone bound the weight.</param>
internal readonly record struct Stretch(Climb Climb, double Window, double Lead, double Chance)
{
    /// <summary>The share of the stretched outages that get only the lead.</summary>
    public double LeadOnly { get; init; }

    /// <summary>For the climb within the first window, or for the detour within the second if that is likelier.</summary>
    /// <param name="crashes">Expected during one mean outage.</param>
    /// <param name="size">How many outages the burst has.</param>
    public static Stretch For(Climb climb, (double First, double Second) windows, double lead, double crashes, int size)
    {
        // It fades where the next crash is likely to come unaided before the next relief.
        var chance = (1 - (0.1 * Outlook.Caution(climb.Crashes))) * Math.Max(0, 1 - Math.Pow(1.5 * crashes / size, 2));
        return climb.Crashes > 0 && windows.Second > Math.Max(0, windows.First)
            && (windows.First <= 0 || climb.OddsOfDetourAfterCrash(windows.First, windows.Second, crashes / climb.MeanOutage) > 1)
            ? new(climb with { Crashes = climb.Crashes + 1 }, windows.Second, lead, chance)
            : new(climb, windows.First, lead, chance);
    }

    /// <returns>The time, and how much likelier it is in nature than as it was drawn.</returns>
    public (Duration Time, double Weight) Apply(Duration drawn, SeededRandom random)
    {
        var leadOnly = Climb.Crashes <= 0 || Window <= 0 ? 1 : LeadOnly;
        if (Chance <= 0 || Climb.MeanOutage == 0 || (leadOnly == 1 && Lead == 0))
            return (drawn, 1);
        var hours = drawn.Hours
            + (!random.Chance(Chance) ? 0 : random.Chance(leadOnly) ? Lead : Lead + Climb.DrawDelay(Window, random));
        var odds = hours < Lead
            ? 0
            : Math.Exp(Lead / Climb.MeanOutage)
                * (leadOnly == 1 ? 1 : leadOnly + ((1 - leadOnly) * Climb.OddsOfOutage(hours - Lead, Window)));
        return (Duration.FromHours(hours), 1 / (1 - Chance + (Chance * odds)));
    }
}
