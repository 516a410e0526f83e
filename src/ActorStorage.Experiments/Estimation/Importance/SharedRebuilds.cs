using ActorStorage.Experiments.Estimation.Sources;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Settings;

namespace ActorStorage.Experiments.Estimation.Importance;

/// <summary>
/// A joint law for as many planted outages as a committee has parities, where rebuilds share one rate. Each then lasts
/// longer because of the others, which independent kernels follow poorly. The law is the natural one, given that none
/// of the rebuilds is over by the deadline. That event has the mass R^k for k rebuilds of mean R, fixed or exponential.
/// </summary>
internal static class SharedRebuilds
{
    // The ratio is a sum over subsets of the failures, so there must be few of them.
    private const int MostOutages = 16;

    public static bool AppliesTo(ScenarioFacts facts) =>
        facts.Settings.Recovery.Sharing == RateSharing.Group
        && facts.RebuildTime > Duration.Zero
        && facts.Parities is > 1 and <= MostOutages
        && facts.Parities * facts.Settings.Dispersals * facts.RebuildTime.Hours < facts.ShortestLife;

    /// <returns>The oldest first.</returns>
    public static Planted[] Draw(ScenarioFacts facts, SeededRandom random)
    {
        var planted = new Planted[facts.Parities];
        var gaps = GapsOf(facts, random);
        var age = 0.0;
        var done = 0.0;
        for (var sharers = planted.Length; sharers > 0; sharers--)
        {
            age += gaps[sharers - 1];
            done += gaps[sharers - 1] / sharers;
            var marks = Marks.Draw(random);
            if (facts.HasExponentialRecovery)
                marks = marks with { Rebuild = marks.Rebuild + done };
            planted[sharers - 1] = new Planted(Effect.Outage, 0, age * facts.RebuildTime.Hours, marks);
        }
        return planted;
    }

    /// <summary>
    /// How many times likelier this law makes the failures, which must be in the order of their times.
    /// </summary>
    public static double Ratio(ScenarioFacts facts, IReadOnlyList<Failure> failures, Duration deadline)
    {
        var mean = facts.RebuildTime.Hours;
        return Sum(failures.Count, facts.Parities, 0, 0);

        // Sums over the ways to choose the remaining sharers among the first so many failures. The age and the work
        // done are in units of the mean rebuild time.
        double Sum(int first, int sharers, double age, double done)
        {
            var total = sharers == 0 ? 1.0 : 0;
            for (var i = first - 1; sharers > 0 && i >= sharers - 1; i--)
            {
                var itsAge = failures[i].HoursBefore(deadline) / mean;
                var itsDone = done + ((itsAge - age) / sharers);
                if ((facts.HasExponentialRecovery ? failures[i].Marks.Rebuild : 1) >= itsDone)
                    total += failures[i].PickOverRate[(int)Scope.Zone] / mean * Sum(i, sharers - 1, itsAge, itsDone);
            }
            return total;
        }
    }

    // The time from each failure to the next, or to the deadline, in mean rebuild times. The oldest is first.
    private static double[] GapsOf(ScenarioFacts facts, SeededRandom random)
    {
        double[] gaps = [.. Enumerable.Range(0, facts.Parities).Select(_ => random.NextExponential())];
        if (facts.HasExponentialRecovery)
            return gaps;
        // The parts of the oldest rebuild that are done in the gaps add up to less than 1, uniformly.
        var total = gaps.Sum() + random.NextExponential();
        return [.. gaps.Select((gap, index) => gap / total * (index + 1))];
    }
}
