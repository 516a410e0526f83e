using ActorStorage.Experiments.Estimation.Sources;

namespace ActorStorage.Experiments.Estimation.Importance;

/// <summary>
/// The likelihood ratio of one finished history: how many times likelier a component makes it than the unbiased failure
/// model does. It looks only at what happened, and not at which failures were planted. docs/estimator.md derives the
/// formula.
/// </summary>
internal sealed class Likelihood
{
    // Larger ratios would overflow when they are added up. A loss this unlikely gets too high a weight, which is safe.
    public const double LargestRatio = 1e290;

    private readonly SampleSpace _space;
    private readonly Plan _plan;
    private readonly Failure? _trigger;
    private readonly List<Failure> _timed;
    private readonly List<Failure> _disksInZone = [];

    // For each chance failure but the trigger, how many times likelier each kernel makes it.
    private readonly List<(double[] AsOutage, double[] AsShortage)> _ratios = [];

    public Likelihood(SampleSpace space, Plan plan, BiasedHistory played)
    {
        _space = space;
        _plan = plan;
        _trigger = played.TriggerFailure;
        _timed = [.. played.HeldFailures];
        var outages = space.KernelsOf(plan.Component.Trigger.Cause, Effect.Outage);
        var shortages = space.SparesCanRunOut ? space.KernelsOf(plan.Component.Trigger.Cause, Effect.Shortage) : [];
        var outageMasses = Array.ConvertAll(outages, kernel => kernel.Mass(plan.Deadline.Hours));
        var shortageMasses = Array.ConvertAll(shortages, kernel => kernel.Mass(plan.Deadline.Hours));
        foreach (var failure in played.Log.Failures.Where(failure => failure.ByChance && failure != _trigger))
        {
            if (failure.Source == outages[0].Source && failure.IsIn(Scope.Zone))
                _disksInZone.Add(failure);
            if (space.SparesCanRunOut || failure.IsIn(Scope.Zone))
                _ratios.Add((RatiosOf(failure, outages, outageMasses), RatiosOf(failure, shortages, shortageMasses)));
        }
    }

    public double RatioOf(Component component)
    {
        if (component.Trigger != _plan.Component.Trigger)
            return 0;
        var ratio = TriggerRatio(component) * _space.Zones.ChanceOf(_plan.Zone, component.IsNearFaults);
        foreach (var failure in _timed)
            ratio *= TimedHolds.Ratio(
                failure.Marks,
                component.TimedHolds,
                failure.HoursBefore(_plan.Deadline),
                _space.Facts
            );
        var planted = ratio > 0 ? PlantedRatio(component) : 0;
        return planted > 0 ? Math.Min(LargestRatio, ratio * planted) : 0;
    }

    private double[] RatiosOf(Failure failure, Kernel[] kernels, double[] masses)
    {
        var age = failure.HoursBefore(_plan.Deadline);
        var ratios = new double[kernels.Length];
        for (var i = 0; i < kernels.Length; i++)
        {
            if (kernels[i].Source == failure.Source && failure.IsIn(kernels[i].Scope) && masses[i] > 0)
            {
                var density = kernels[i].Shape(age, failure.Marks, _plan.Deadline.Hours) / masses[i];
                ratios[i] = density * failure.PickOverRate[(int)kernels[i].Scope];
            }
        }
        return ratios;
    }

    private double TriggerRatio(Component component)
    {
        var chance = component.Time[_plan.Time];
        var slow = _space.SlowRepair;
        if (component.HasSlowRepair)
            chance *= slow.Holds(_plan.TriggerMarks) ? 1 / slow.Chance : 0;
        return _trigger is null
            ? chance / _space.CrashesOf(component.Trigger, _plan.Time)
            : chance / _space.Cells.LengthOf(_plan.Time).Hours * _trigger.PickOverRate[(int)component.Trigger.Scope];
    }

    // sums[a, b] adds up, over every way to take a of the failures as planted outages and b as planted shortages, the
    // product of their ratios, times the a! b! orders in which they could have been drawn.
    private double PlantedRatio(Component component)
    {
        if (component.HasSharedRebuilds)
            return SharedRebuilds.Ratio(_space.Facts, _disksInZone, _plan.Deadline);
        var rows = Math.Min(component.Outages.Count.Count, _ratios.Count + 1);
        var columns = Math.Min(component.Shortages.Count.Count, _ratios.Count + 1);
        var sums = new double[rows * columns];
        sums[0] = 1;
        var lastRow = 0;
        foreach (var (asOutage, asShortage) in _ratios)
        {
            var outage = rows > 1 ? Mixed(asOutage, component.Outages.Kernel) : 0;
            var shortage = columns > 1 ? Mixed(asShortage, component.Shortages.Kernel) : 0;
            lastRow = Math.Min(rows - 1, lastRow + (outage > 0 ? 1 : 0));
            for (var a = lastRow; a >= 0 && outage + shortage > 0; a--)
            {
                for (var b = columns - 1; b >= 0; b--)
                {
                    var i = (a * columns) + b;
                    var more = (a > 0 ? a * outage * sums[i - columns] : 0) + (b > 0 ? b * shortage * sums[i - 1] : 0);
                    sums[i] = Math.Min(LargestRatio, sums[i] + more);
                }
            }
        }
        var total = 0.0;
        for (var i = 0; i < sums.Length; i++)
            total += sums[i] * component.Outages.Count[i / columns] * component.Shortages.Count[i % columns];
        return total;
    }

    private static double Mixed(double[] ratios, Categorical kernels)
    {
        var sum = 0.0;
        for (var i = 0; i < ratios.Length; i++)
            sum += kernels[i] * ratios[i];
        return sum;
    }
}
