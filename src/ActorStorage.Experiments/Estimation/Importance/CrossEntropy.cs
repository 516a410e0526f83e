using ActorStorage.Experiments.Estimation.Sources;
using ActorStorage.Protocol;

namespace ActorStorage.Experiments.Estimation.Importance;

/// <summary>
/// Fits a proposal to the losses of a round: each choice becomes as frequent as it was among them, by weight. A
/// component is fitted to its own losses only, so one that matters little so far still finds its best way to a loss.
/// </summary>
internal static class CrossEntropy
{
    // A component's present law counts as PriorLosses effective losses against those of a new round, plus the share
    // EvidenceKept of the losses that it was fitted to before.
    private const double PriorLosses = 3;
    private const double EvidenceKept = 0.5;

    // A law of many values needs more evidence: this many effective losses for each.
    private const double PriorLossesPerValue = 0.5;

    // The share of each law that stays as it was first guessed, so that no choice dies out.
    private const double Floor = 0.04;
    private const double FloorOfTimes = 0.12;
    private const double FloorOfShares = 0.15;

    // More losses of one round would cost time, and change a component's fit little.
    private const int MostLosses = 1000;

    // In a fit, a weight counts at most this many times as much as those that rank just below the largest few.
    private const double MostLead = 5;

    public static Proposal Refit(Proposal proposal, IReadOnlyList<BiasedSample> round)
    {
        var period = proposal.Space.Period;
        var losses = round
            .Where(sample => sample.Plan is not null)
            .Select(sample =>
            {
                var plan = Assertion.NotNull(sample.Plan);
                return new Loss(sample.Component, plan, sample.Weight * period.ImportanceAt(plan.TriggerAt));
            })
            .ToList();
        if (losses.Count == 0)
            return proposal;

        // Scaled, because the squares of the smallest weights would underflow.
        var largest = losses.Max(loss => loss.Weight);
        var byComponent = losses.ToLookup(loss => loss.Component, loss => loss with { Weight = loss.Weight / largest });
        var fitted = proposal.Fitted;
        var first = proposal.Defensive;
        Component[] components =
        [
            .. fitted.Components.Select(
                (component, i) => Refit(component, first.Components[i], [.. byComponent[i].Take(MostLosses)])
            ),
        ];

        // Shares by weight match the losses. Shares by squared weight send samples where the variance comes from.
        var byWeight = Categorical.Of(components.Length, i => byComponent[i].Sum(loss => loss.Weight));
        var bySquare = Categorical.Of(components.Length, i => byComponent[i].Sum(loss => loss.Weight * loss.Weight));
        var wanted = byWeight.Mix(bySquare, 0.5).Mix(first.Shares, FloorOfShares * proposal.Reserve);
        // Until the components have been fitted once, their losses say little about their worth.
        var shares = fitted == first ? first.Shares : fitted.Shares.Mix(wanted, 1 - EvidenceKept);
        return proposal with { Fitted = new Mixture(components, shares), Samples = proposal.Samples + round.Count };
    }

    private static Component Refit(Component component, Component first, List<Loss> losses)
    {
        if (losses.Count == 0 || losses.Max(loss => loss.Weight) == 0)
            return component;
        losses = Clipped(losses);
        var evidence = Math.Pow(losses.Sum(loss => loss.Weight), 2) / losses.Sum(loss => loss.Weight * loss.Weight);
        var inertia = PriorLosses + (EvidenceKept * component.Evidence);
        return component with
        {
            Time = Fit(
                component.Time,
                first.Time,
                plan => [plan.Time],
                PriorLossesPerValue * component.Time.Count,
                FloorOfTimes
            ),
            Outages = FitPlanting(component.Outages, first.Outages, Effect.Outage),
            Shortages = FitPlanting(component.Shortages, first.Shortages, Effect.Shortage),
            Evidence = (EvidenceKept * component.Evidence) + evidence,
        };

        Planting FitPlanting(Planting old, Planting guess, Effect effect) =>
            new(
                Fit(
                    old.Count,
                    guess.Count,
                    plan => [plan.Planted.Count(planted => planted.Effect == effect)],
                    0,
                    Floor
                ),
                // Every planted failure picks a kernel, so what each holds back adds up.
                Fit(old.Kernel, guess.Kernel, plan => KernelsIn(plan, effect), 0, Floor / old.Count.Count)
            );

        Categorical Fit(Categorical old, Categorical guess, Func<Plan, int[]> choices, double moreInertia, double floor)
        {
            var weights = new double[old.Count];
            foreach (var loss in losses)
            {
                foreach (var choice in choices(loss.Plan))
                    weights[choice] += loss.Weight;
            }
            return weights.Sum() == 0
                ? old
                : old.Mix(new Categorical(weights).Mix(guess, floor), evidence / (evidence + inertia + moreInertia));
        }
    }

    private static int[] KernelsIn(Plan plan, Effect effect) =>
        [.. plan.Planted.Where(planted => planted.Effect == effect).Select(planted => planted.Kernel)];

    // The few largest weights are cut down, so that a single loss cannot decide the fit.
    private static List<Loss> Clipped(List<Loss> losses)
    {
        var weights = losses.Select(loss => loss.Weight).Where(weight => weight > 0).OrderDescending().ToList();
        var most = Math.Min(weights[0], MostLead * weights[(int)Math.Sqrt(weights.Count) / 2]);
        return losses.ConvertAll(loss => loss with { Weight = Math.Min(1, loss.Weight / most) });
    }

    private readonly record struct Loss(int Component, Plan Plan, double Weight);
}
