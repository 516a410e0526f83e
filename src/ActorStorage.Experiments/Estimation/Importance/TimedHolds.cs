using ActorStorage.Experiments.Estimation.Sources;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Settings;

namespace ActorStorage.Experiments.Estimation.Importance;

/// <summary>Lengthens the outages after timed crashes, so that they last until a deadline.</summary>
internal static class TimedHolds
{
    /// <summary>Lengthens each mark, with its own chance, by enough to last for the given age.</summary>
    public static Marks Apply(Marks marks, Marks chances, double ageHours, ScenarioFacts facts, SeededRandom random)
    {
        if (random.Chance(chances.Rebuild))
            marks = marks with { Rebuild = marks.Rebuild + Needed(marks, ageHours, facts).Rebuild };
        var needed = Needed(marks, ageHours, facts);
        return marks with
        {
            Install = marks.Install + (random.Chance(chances.Install) ? needed.Install : 0),
            Repair = marks.Repair + (random.Chance(chances.Repair) ? needed.Repair : 0),
        };
    }

    /// <summary>How many times likelier <see cref="Apply"/> makes the marks.</summary>
    public static double Ratio(Marks marks, Marks chances, double ageHours, ScenarioFacts facts)
    {
        var needed = Needed(marks, ageHours, facts);
        return Of(marks.Rebuild, needed.Rebuild, chances.Rebuild)
            * Of(marks.Install, needed.Install, chances.Install)
            * Of(marks.Repair, needed.Repair, chances.Repair);

        static double Of(double mark, double added, double chance) =>
            1 - chance + (chance > 0 && mark >= added ? chance * Math.Exp(added) : 0);
    }

    // What must be added to each mark to reach the deadline. The install covers only what the rebuild leaves.
    private static Marks Needed(Marks marks, double ageHours, ScenarioFacts facts)
    {
        // A rebuild that shares its rate lasts longer. Lengthening it too much would leave out most of the losses.
        var sharers = facts.Settings.Recovery.Sharing == RateSharing.Group ? Math.Max(1, facts.Parities) : 1;
        var rebuild = facts.RebuildTime * sharers;
        return new Marks(
            Means(ageHours, rebuild),
            Means(ageHours - (marks.Rebuild * rebuild.Hours), facts.InstallTime),
            Means(ageHours, facts.Settings.RepairTime)
        );

        static double Means(double hours, Duration mean) => hours > 0 && mean > Duration.Zero ? hours / mean.Hours : 0;
    }
}
