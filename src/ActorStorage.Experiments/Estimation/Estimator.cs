using ActorStorage.Emulation.Scenarios;
using ActorStorage.Experiments.Estimation.Explanations;
using ActorStorage.Experiments.Estimation.Methods;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;

namespace ActorStorage.Experiments.Estimation;

/// <summary>
/// Answers a question in rounds of samples. What a round draws depends only on the rounds before it, so the answer does
/// not depend on the threads or on the machine, unless time runs out.
/// </summary>
internal sealed class Estimator(Question question, int threads)
{
    // With fewer effective losses, the spread of the samples says too little about the error.
    private const int FewestLosses = 200;

    // A rare kind of history shows only among many samples. So at least this many are drawn, unless they would cost
    // more than the number of messages below.
    private const double FewestSamples = 1000;
    private const double CostOfFewestSamples = 2e6;

    // While the weights are more skewed than MostSkew, sampling goes on for up to SkewPatience times the samples that
    // the precision alone would take.
    private const double MostSkew = 0.15;
    private const double SkewPatience = 2;

    // A round that a time limit cuts short is lost, so none is very long. The cost is in messages.
    private const int SmallestRound = 16;
    private const int LargestRound = 20_000;
    private const double MostCostOfRound = 5e6;

    // Each round draws this share of the samples that seem to be missing, so as not to overshoot. It grows the number
    // of samples by a share between the two limits.
    private const double ShareOfShortfall = 0.8;
    private const double LeastGrowth = 0.03;
    private const double MostGrowth = 1;

    // From here on, building the nodes is most of the cost of a sample.
    private const int ManyNodes = 20_000;

    // A failed guard gets this many times the work, in case more samples find what was missed.
    private const double GuardPatience = 8;

    // After this many messages without a loss, more are not worth their time.
    private const double HopelessCost = 3e7;

    /// <summary>
    /// The most messages to simulate. Unlike a time limit, it ends the work at the same point on every machine. See
    /// <see cref="History.Cost"/>.
    /// </summary>
    public double MostCost { get; init; } = double.PositiveInfinity;

    /// <summary>Chooses a method, and samples until the precision is reached or a limit is met.</summary>
    /// <param name="progress">Takes the share of the work that is done.</param>
    /// <param name="interrupt">Ends the work early, with what is known by then.</param>
    public Estimate Run(Scenario scenario, Action<double>? progress = null, CancellationToken interrupt = default)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(interrupt);
        if (question.TimeLimit.Milliseconds < int.MaxValue)
            stop.CancelAfter((int)question.TimeLimit.Milliseconds);
        var facts = new ScenarioFacts(scenario, question.Engine);
        var sampler = new Sampler(facts.Settings.Seed, threads, stop.Token);
        var method = new MethodChoice(facts, question, sampler).Choose();
        var ending = Refine(method, sampler, progress)
            ?? (interrupt.IsCancellationRequested ? Ending.Interrupted : Ending.TimeLimit);
        method.AddUnfinishedRound(sampler.UnfinishedRound);
        return Conclude(method, ending);
    }

    /// <summary>Puts what a method has found into words and figures.</summary>
    public Estimate Conclude(EstimationMethod method, Ending ending)
    {
        var figure = method.Figure();
        var doubts = Doubts(method, figure).ToList();
        var ways = WayShare.Of(method);
        var noSpare = ways.Where(way => way.Way.Cause == CollapseCause.NoSpare).Sum(way => way.Share);
        var dataLost = ways.Where(way => way.Way.Cause == CollapseCause.DataLost).Sum(way => way.Share);
        return new Estimate
        {
            MttfHours = question.Mission is null ? figure : null,
            LossProbability = question.Mission is null ? null : figure,
            MissionHours = question.Mission?.Hours,
            Doubtful = doubts.Count > 0,
            Causes = ways is [] ? null : new Causes(dataLost / (dataLost + noSpare), noSpare / (dataLost + noSpare)),
            Ways = [.. ways.Select(way => new Way(way.Share, way.Way.Text))],
            Method = method.Name,
            Samples = method.Samples,
            Losses = method.Losses,
            EffectiveSampleSize = Math.Round(method.EffectiveLosses),
            EndedBy = ending,
            Warnings = [.. Warnings(method, figure, ending), .. doubts],
            Histogram = method.Histogram,
            TypicalLosses = [.. ways.SelectMany(way => way.Examples)],
        };
    }

    /// <summary>Draws rounds of samples until there is a reason to stop, and returns that reason.</summary>
    /// <returns>Null if it was stopped.</returns>
    public Ending? Refine(EstimationMethod method, Sampler sampler, Action<double>? progress)
    {
        if (!method.Begin(sampler))
            return null;
        var costOfPrecision = double.PositiveInfinity;
        var costOfSample = (double)sampler.Cost / method.Samples;
        while (true)
        {
            var shortfall = Shortfall(method, costOfSample);
            progress?.Invoke(Math.Min(1, 1 / shortfall));
            if (shortfall <= 1)
            {
                if (!method.FailedGuards.Any())
                    return Ending.Precision;
                costOfPrecision = Math.Min(costOfPrecision, sampler.Cost);
                if (sampler.Cost >= GuardPatience * costOfPrecision)
                    return Ending.Guard;
            }
            var hasSearchedEnough = sampler.Cost > HopelessCost || method is PlainLives;
            if (method.Losses == 0 && method.MayHaveNoLoss && hasSearchedEnough)
                return Ending.NoLoss;
            if (sampler.Cost > MostCost)
                return Ending.TimeLimit;

            var growth =
                shortfall <= 1 ? MostGrowth : Math.Clamp(ShareOfShortfall * (shortfall - 1), LeastGrowth, MostGrowth);
            var affordable = MostCostOfRound / costOfSample;
            var count = (int)Math.Clamp(Math.Min(growth * method.Samples, affordable), SmallestRound, LargestRound);
            var before = sampler.Cost;
            if (!method.Draw(sampler, count))
                return null;
            costOfSample = (double)(sampler.Cost - before) / count;
        }
    }

    // The samples that are needed in all, as a multiple of those drawn so far. At 1 or less there are enough.
    private double Shortfall(EstimationMethod method, double costOfSample)
    {
        var fewestSamples = method.IsExact
            ? 0
            : question.Caution * Math.Min(FewestSamples, CostOfFewestSamples / costOfSample);
        var byPrecision = Math.Pow(method.Figure().Precision / question.Precision, 2);
        double[] shortfalls =
        [
            byPrecision,
            FewestLosses / method.EffectiveLosses,
            fewestSamples / method.Samples,
            Math.Min(Math.Pow(method.Skew / MostSkew, 2), SkewPatience * byPrecision),
        ];
        return shortfalls.Max();
    }

    private static IEnumerable<string> Doubts(EstimationMethod method, Interval figure)
    {
        if (!figure.Bound && !method.IsExact && method.EffectiveLosses < FewestLosses)
            yield return $"the interval cannot be trusted: it rests on the equal of {method.EffectiveLosses:0} losses";
        foreach (var failure in method.FailedGuards)
            yield return $"the interval cannot be trusted: {failure}";
    }

    private IEnumerable<string> Warnings(EstimationMethod method, Interval figure, Ending ending)
    {
        var facts = method.Facts;
        if (ending is Ending.TimeLimit or Ending.Interrupted)
        {
            var cause = ending == Ending.TimeLimit ? $"the time limit of {question.TimeLimit} ran out" : "interrupted";
            var step = figure.Precision <= question.Precision ? "confirmed by enough samples" : "reached";
            yield return $"{cause} before the precision of {question.Precision:0.##%} was {step}";
        }
        if (figure.Bound && method.Losses == 0)
            yield return "no loss was seen, so this is only a bound";
        else if (figure.Bound)
            yield return "the losses that were seen all came too early to give a lasting rate, so this is only a bound";
        if (ending == Ending.TimeLimit && facts is { OmittedGroups: 0, Nodes: >= ManyNodes })
        {
            yield return $"each sample builds all {facts.Nodes:N0} nodes; the shortcut for large fleets needs groups "
                + "of identical exponential disks";
        }
        if (!facts.HoldsData)
            yield return "the cluster holds no data, so none can be lost: set cluster.fill";
        if (question.Mission is { } mission && facts.LastFault > mission)
            yield return $"the faults after the mission's end at {mission} play no part";
        if (question.Mission is null && !facts.DisksFail && facts.LastFault == Duration.Zero && figure.Bound)
            yield return "no disk ever fails in this scenario";
        foreach (var caveat in method.Caveats)
            yield return caveat;
    }
}
