using ActorStorage.Experiments.Estimation.Sources;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Settings;
using MathNet.Numerics.Distributions;

namespace ActorStorage.Experiments.Estimation.Importance;

/// <summary>
/// The components that a pilot starts from. Each trigger has a broad one, which plants any number of failures by any
/// kernel. The others start near counts that are likely to be fatal, which only saves time.
/// </summary>
internal sealed class FirstGuess(SampleSpace space)
{
    /// <summary>The share of each guessed law that is spread over all its values.</summary>
    public const double Spread = 0.2;

    // A history with this many planted failures costs about twice as much as one with none.
    private const double CountThatDoublesCost = 20;

    private ScenarioFacts Facts => space.Facts;

    private int Spares => Facts.Settings.Spares;

    private bool Waits => Facts.Settings.Recovery.OnNoSpare == NoSparePolicy.Wait;

    private double MeanUnderRepair =>
        Facts.FailuresPerHour * Math.Min(Facts.Settings.RepairTime.Hours, space.Period.End.Hours);

    // The mean number of natural outages in a zone. On the way to a loss, half the parities are out on average, and
    // cannot fail again.
    private double MeanOutInZone =>
        ((space.Zones.IsOneZone ? Facts.Settings.Active : Facts.Settings.Dispersals) - (Facts.Parities / 2.0))
        * Math.Min((Facts.RebuildTime + Facts.InstallTime).Hours, space.Period.End.Hours)
        / Facts.ShortestLife;

    public Mixture Make()
    {
        Component[] components = [.. Triggers().SelectMany(ComponentsOf)];
        var cheapness = components.Select(component =>
            1 / (1 + (MeanOf(component.Shortages.Count) / CountThatDoublesCost))
        );
        return new Mixture(components, new Categorical(cheapness));
    }

    private IEnumerable<Trigger> Triggers()
    {
        var hasFaults = Facts.LastFaultBy(space.Period.End) >= 0;
        foreach (var source in hasFaults ? space.Sources.Append(null) : space.Sources)
        {
            // Without data nothing is lost, but there must be something to sample.
            if (Facts.HoldsData || Waits || !space.SparesCanRunOut)
                yield return new Trigger(CollapseCause.DataLost, source, Scope.Zone);
            if (Waits || !space.SparesCanRunOut)
                continue;
            yield return new Trigger(CollapseCause.NoSpare, source, Scope.Zone);
            if (Facts.InstallTime.Hours > 0 || Facts.HasFiles)
                yield return new Trigger(CollapseCause.NoSpare, source, Scope.Installers);
        }
    }

    private IEnumerable<Component> ComponentsOf(Trigger trigger)
    {
        List<Component> components = [.. Likely(trigger), Broad(trigger)];
        if (Facts.LastFaultBy(space.Period.End) < 0)
            return components;
        var variants = new FaultVariants(space);
        var nearFaults = components.Where(component => !component.HasSharedRebuilds).Select(variants.Near).ToList();
        return
        [
            .. trigger.IsTimed ? [] : components,
            .. nearFaults,
            .. from holds in variants.Holds()
            from component in nearFaults.SkipLast(1)
            select component with
            {
                TimedHolds = holds,
            },
        ];
    }

    private IEnumerable<Component> Likely(Trigger trigger)
    {
        var parities = Facts.Parities;
        if (trigger.Cause == CollapseCause.DataLost)
        {
            var overlap = AimedAt(trigger, parities, shortages: null);
            foreach (var component in OneKernelEach(overlap))
                yield return component;
            if (SharedRebuilds.AppliesTo(Facts))
                yield return overlap with
                {
                    HasSharedRebuilds = true,
                };
            if (Waits && space.SparesCanRunOut)
                yield return AimedAt(trigger, outages: null, Spares + parities);
            if (Waits && space.SparesCanRunOut && parities > 0 && !space.Zones.IsOneZone)
            {
                var both = AimedAt(trigger, parities, Spares + 1);
                yield return both with
                {
                    Outages = both.Outages with { Kernel = AnyKernel(trigger, Effect.Outage) },
                };
            }
            if (Waits && space.SparesCanRunOut && parities > 0 && Facts.InstallTime.Hours > 0)
            {
                yield return BehindInstalls(trigger, leastShortages: Spares - parities, Spares);
                // One install holds out longer than several, so this case differs most from the others.
                if (Spares > 0 && Facts.HasExponentialRecovery)
                    yield return BehindInstalls(trigger, Spares - 1, Spares - 1);
            }
        }
        else if (trigger.Scope == Scope.Installers)
        {
            yield return AimedAt(trigger, outages: 1, Spares);
        }
        else
        {
            yield return AimedAt(trigger, outages: null, Facts.NodesAreRepaired ? Spares + 1 : Spares);
            if (Facts.NodesAreRepaired && space.SlowRepair.Chance > 0)
                yield return AimedAt(trigger, outages: null, Spares) with
                {
                    HasSlowRepair = true,
                };
        }
    }

    /// <summary>A component that plants about as many failures as are likely to cause a loss.</summary>
    /// <param name="outages">How many are likely to be fatal, with the natural ones; null to plant none.</param>
    private Component AimedAt(Trigger trigger, int? outages, int? shortages)
    {
        var effect = shortages is null ? Effect.Outage : Effect.Shortage;
        var usual = space.KernelsOf(trigger.Cause, effect).MaxBy(kernel => kernel.Guess)!;
        var fullMass = usual.Mass(space.Period.End.Hours);
        // Early on, there has been less time for the other failures.
        var growing = space.Cells.ByLength(hours => Math.Pow(usual.Mass(hours) / fullMass, shortages ?? outages ?? 0));
        return new Component(
            trigger,
            trigger.IsTimed ? AnyTime(trigger) : growing.Mix(AnyTime(trigger), Spread),
            Plant(trigger, Effect.Outage, outages, trigger.Cause == CollapseCause.DataLost ? MeanOutInZone : 0),
            Plant(trigger, Effect.Shortage, shortages, MeanUnderRepair)
        );
    }

    // A component for the losses in which installs occupy the last spares, and later outages wait for them.
    private Component BehindInstalls(Trigger trigger, int leastShortages, int mostShortages)
    {
        var both = AimedAt(trigger, Facts.Parities, Spares);
        var kernels = new Categorical(
            space.KernelsOf(trigger.Cause, Effect.Outage).Select(kernel => kernel.GuessWithoutSpares)
        );
        var counts = Categorical.Of(both.Shortages.Count.Count, count =>
            count >= leastShortages && count <= mostShortages ? 1 : 0
        );
        return both with
        {
            Outages = both.Outages with { Kernel = kernels.Mix(AnyKernel(trigger, Effect.Outage), Spread) },
            Shortages = both.Shortages with { Count = counts.Mix(both.Shortages.Count, Spread) },
        };
    }

    // Failures that each pick their own kernel seldom all pick the longest, and the losses that need this would get
    // huge weights. So where several kernels are likely, each gets a component.
    private IEnumerable<Component> OneKernelEach(Component component)
    {
        var kernels = space.KernelsOf(component.Trigger.Cause, Effect.Outage);
        var best = kernels.Max(kernel => kernel.Guess);
        int[] likely =
        [
            .. Enumerable.Range(0, kernels.Length).Where(index => best > 0 && kernels[index].Guess == best),
        ];
        yield return component;
        foreach (var index in likely.Length > 1 ? likely : [])
        {
            var only = Categorical.Of(kernels.Length, other => other == index ? 1 : 0);
            yield return component with
            {
                Outages = component.Outages with { Kernel = only },
            };
        }
    }

    private Planting Plant(Trigger trigger, Effect effect, int? fatal, double naturalMean)
    {
        var kernels = new Categorical(space.KernelsOf(trigger.Cause, effect).Select(kernel => kernel.Guess));
        if (fatal is not { } count)
            return new Planting(Categorical.Uniform(1), kernels);
        var counts = MostPlanted(effect) + 1;
        var likely = Categorical.Of(counts, planted => ChanceOfLacking(planted, count, naturalMean));
        return new Planting(
            likely.Mix(Categorical.Uniform(counts), Spread),
            kernels.Mix(AnyKernel(trigger, effect), Spread / (count + 1))
        );
    }

    // The chance that a Poisson number of natural failures falls short of the fatal count by exactly so many.
    private static double ChanceOfLacking(int lacking, int fatal, double naturalMean)
    {
        if (lacking > fatal)
            return 0;
        if (naturalMean == 0)
            return lacking == fatal ? 1 : 0;
        if (lacking > 0)
            return Poisson.PMF(naturalMean, fatal - lacking);
        return fatal == 0 ? 1 : 1 - Poisson.CDF(naturalMean, fatal - 1);
    }

    private Component Broad(Trigger trigger)
    {
        return new Component(trigger, AnyTime(trigger), Any(Effect.Outage), Any(Effect.Shortage));

        Planting Any(Effect effect)
        {
            var counts = MostPlanted(effect) + 1;
            var fewer = Categorical.Of(counts, count => effect == Effect.Outage ? 1 : 1.0 / (count + 1));
            return new Planting(fewer, AnyKernel(trigger, effect));
        }
    }

    private int MostPlanted(Effect effect)
    {
        if (effect == Effect.Outage)
            return Facts.Parities + 1;
        if (!space.SparesCanRunOut)
            return 0;

        // With several zones, a loss by waiting takes more vacancies than one committee has parities.
        var committees = space.Zones.IsOneZone ? 1 : 3;
        var vacancies = Waits ? committees * (Facts.Parities + 1) : 1;
        return Spares + 1 + vacancies;
    }

    private Categorical AnyTime(Trigger trigger) =>
        trigger.IsTimed
            ? Categorical.Uniform(Facts.LastFaultBy(space.Period.End) + 1)
            : space.Cells.ByLength(_ => 1).Mix(Categorical.Uniform(space.Cells.Count), Spread);

    private Categorical AnyKernel(Trigger trigger, Effect effect) =>
        Categorical.Uniform(space.KernelsOf(trigger.Cause, effect).Length);

    private static double MeanOf(Categorical counts) =>
        Enumerable.Range(0, counts.Count).Sum(count => count * counts[count]);
}
