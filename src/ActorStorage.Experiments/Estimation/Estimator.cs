using ActorStorage.Emulation.Scenarios;
using ActorStorage.Experiments.Estimation.Methods;
using ActorStorage.Protocol;

namespace ActorStorage.Experiments.Estimation;

/// <summary>
/// Answers a question in rounds of samples. What a round draws depends only on the rounds before it, so the answer does
/// not depend on the threads or on the machine, unless time runs out.
/// </summary>
internal sealed class Estimator(Question question, int threads)
{
    // With fewer effective losses, the spread of the samples says too little about the error.
    private const int FewestLosses = 200;
    private const int LargestRound = 200_000;
    private const double DearestRound = 1e7;

    // Every stratum gets this share of the work, since one that seems to add nothing may only have been unlucky.
    private const double LeastShare = 0.04;

    /// <summary>A limit that is the same on every machine, unlike one on time. See <see cref="History.Cost"/>.</summary>
    public double MostCost { get; init; } = double.PositiveInfinity;

    /// <param name="progress">Takes the share of the work that is done.</param>
    /// <param name="interrupt">Ends the work early, with what is known by then.</param>
    public Estimate Run(Scenario scenario, Action<double>? progress = null, CancellationToken interrupt = default)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(interrupt);
        if (question.TimeLimit.Milliseconds < int.MaxValue)
            stop.CancelAfter((int)question.TimeLimit.Milliseconds);
        var subject = new Subject(scenario, question.Engine);
        var sampler = new Sampler(subject.Settings.Seed, threads, stop.Token);
        var method = new MethodChoice(subject, question, sampler).Choose();
        var ending = Refine(method, sampler, progress)
            ?? (interrupt.IsCancellationRequested ? Ending.Interrupted : Ending.TimeLimit);
        method.Salvage(sampler.LeftOver);
        var figure = method.Figure();
        return new Estimate
        {
            MttfHours = question.Mission is null ? figure : null,
            LossProbability = question.Mission is null ? null : figure,
            MissionHours = question.Mission?.Hours,
            Causes = method.Causes,
            Method = method.Name,
            Samples = method.Strata.Sum(stratum => stratum.Count),
            Losses = method.Losses,
            EffectiveSampleSize = Math.Round(method.EffectiveLosses),
            EndedBy = ending,
            Warnings = [.. Warnings(method, figure, ending)],
            Histogram = method.Histogram,
        };
    }

    /// <returns>Null if it was stopped.</returns>
    private Ending? Refine(EstimationMethod method, Sampler sampler, Action<double>? progress)
    {
        if (!method.Begin(sampler))
            return null;
        while (true)
        {
            var shortfall = Math.Max(
                Math.Pow(method.Figure().Precision / question.Precision, 2), FewestLosses / method.EffectiveLosses);
            progress?.Invoke(Math.Min(1, 1 / shortfall));
            if (shortfall <= 1)
                return Ending.Precision;
            if (method.Losses == 0 && method.IsHopeless)
                return Ending.NoLoss;
            if (method.Strata.Sum(stratum => stratum.Cost) > MostCost)
                return Ending.TimeLimit;
            if (!Allot(method, shortfall).All(share => sampler.Draw(share.Stratum, share.Count)))
                return null;
        }
    }

    // Neyman's allocation: work goes where it takes the most off the variance.
    private static List<(Stratum Stratum, int Count)> Allot(EstimationMethod method, double shortfall)
    {
        var spent = method.Strata.Sum(stratum => (double)stratum.Cost);
        var budget = Math.Min(DearestRound, spent * Math.Clamp(0.8 * (shortfall - 1), 0.03, 1));
        double[] needs = [.. method.Strata.Select(stratum => method.SpreadOf(stratum) * Math.Sqrt(stratum.MeanCost))];
        double[] shares = [.. needs.Select(need => LeastShare + (needs.Sum() > 0 ? need / needs.Sum() : 1))];
        double[] owed =
            [.. method.Strata.Select((stratum, i) => Math.Max(0, ((spent + budget) * shares[i] / shares.Sum()) - stratum.Cost))];
        return
        [
            .. method.Strata
                .Select((stratum, i) => (stratum, Count: Math.Ceiling(budget * owed[i] / owed.Sum() / stratum.MeanCost)))
                .Where(share => share.Count > 0)
                .Select(share => (share.stratum, (int)Math.Clamp(share.Count, Math.Min(share.stratum.Count, 16), LargestRound))),
        ];
    }

    private IEnumerable<string> Warnings(EstimationMethod method, Interval figure, Ending ending)
    {
        if (ending is Ending.TimeLimit or Ending.Interrupted)
        {
            var cause = ending == Ending.TimeLimit ? $"the time limit of {question.TimeLimit} ran out" : "interrupted";
            yield return $"{cause} before the precision of {question.Precision:0.##%} was reached";
        }
        if (figure.Bound)
            yield return "no loss was seen, so this is only a bound";
        else if (!method.IsExact && method.EffectiveLosses < FewestLosses)
            yield return $"the interval cannot be trusted: it rests on the equal of {method.EffectiveLosses:0} losses";
        if (!method.Subject.HoldsData)
            yield return "the cluster holds no data, so none can be lost: set cluster.fill";
        if (question.Mission is { } mission && method.Subject.LastFault > mission)
            yield return $"the faults after the mission's end at {mission} play no part";
        if (question.Mission is null && !method.Subject.DisksFail && method.Subject.LastFault == Duration.Zero && figure.Bound)
            yield return "no disk ever fails in this scenario";
        foreach (var caveat in method.Caveats)
            yield return caveat;
    }
}
