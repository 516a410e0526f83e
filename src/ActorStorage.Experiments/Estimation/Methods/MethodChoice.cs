using ActorStorage.Emulation.Input;
using ActorStorage.Experiments.Estimation.Fleets;
using ActorStorage.Experiments.Estimation.Guards;
using ActorStorage.Experiments.Estimation.Importance;
using ActorStorage.Experiments.Estimation.Sources;
using ActorStorage.Protocol;

namespace ActorStorage.Experiments.Estimation.Methods;

/// <summary>
/// Picks the quickest of the methods that are valid for a scenario, with the help of a few plain trials.
/// </summary>
internal sealed class MethodChoice
{
    // Losses at least this common need no biasing.
    private const double Common = 0.1;

    // A mission with fewer failures than this costs little beside starting the nodes, so it is played whole.
    private const double FewFailures = 12;

    // For the mean time to failure, the bounds cover this share of a lifetime, in which few disks are replaced.
    private const double BoundedShareOfLife = 0.1;

    private readonly ScenarioFacts _facts;
    private readonly Question _question;
    private readonly Sampler _sampler;

    public MethodChoice(ScenarioFacts facts, Question question, Sampler sampler)
    {
        _facts = facts;
        _question = question;
        _sampler = sampler;
    }

    private Duration? Mission => _question.Mission;

    /// <summary>May draw plain trials. Throws if the user named a method that is not valid for the scenario.</summary>
    public EstimationMethod Choose()
    {
        var method = _question.Method;
        var canBeBiased = Mission is null ? HasLongRun : _facts.DisksFail;
        if (method == Method.Plain || (method == Method.Auto && !canBeBiased))
            return Plain(_facts);
        RefuseIfInvalid(method);

        var horizon = Mission ?? Duration.FromHours(Math.Max(1, BoundedShareOfLife * _facts.ShortestLife));
        var least = new LossBound(_facts).Within(horizon);
        var spareBound = new SpareBound(_facts, horizon, least);
        // Where disks age or faults are timed, the bounds say nothing about the rate of loss after the horizon.
        var canRunOut = spareBound.CanRunOut || (Mission is null && _facts.WhyNoRenewal is not null);
        var settling = SettlingTime.OfCycles(_facts, canRunOut, _question.Precision);
        if (method == Method.Cycles && Mission < settling * 2)
            throw Invalid("cycles need a mission that is far longer than a recovery");

        var name = method == Method.Auto ? Quickest(settling) : method;
        var period = name switch
        {
            Method.Bursts => Period.OfMission(Mission!.Value),
            Method.Cycles => SettlingTime.PeriodOfCycles(settling, Mission),
            _ => SettlingTime.PeriodOfLongRun(_facts),
        };
        var facts = FleetReduction.Apply(_facts, period.Horizon, spareBound);
        var trials = new PlainMissions(facts, period.LateFrom);
        if (trials.Begin(_sampler) && method == Method.Auto && trials.Losses >= Common * trials.Samples)
        {
            return name == Method.Bursts
                ? trials
                : Plain(FleetReduction.Apply(_facts, Mission ?? Duration.Never, spareBound));
        }

        // The curve gives the probability of a loss only from the end of its early part on.
        var bound = horizon >= period.End ? (horizon, least) : (period.End, new LossBound(_facts).Within(period.End));
        var space = new SampleSpace(facts, period, canRunOut, FailureSources.Of(facts));
        return new ImportanceSampling(name, space, _question, new Guard(period, bound, trials));
    }

    private bool HasLongRun => _facts.DisksFail && _facts.NodesAreRepaired;

    private static BadInputException Invalid(string reason) => new($"--method: {reason}");

    private void RefuseIfInvalid(Method method)
    {
        var whyNoCycles = _facts.WhyNoRenewal ?? (_facts.NodesAreRepaired ? null : "nodes are never repaired");
        var reason = method switch
        {
            Method.Cycles when whyNoCycles is not null =>
                $"cycles need a cluster that starts afresh, but {whyNoCycles}",
            Method.Bursts when !_facts.DisksFail => "bursts need disks that fail by themselves",
            Method.Bursts when Mission is null => "bursts need a --mission",
            Method.LongRun when Mission is not null || !HasLongRun =>
                "long-run gives only the mean time to failure, of disks that fail and are repaired",
            _ => null,
        };
        if (reason is not null)
            throw Invalid(reason);
    }

    private Method Quickest(Duration settling)
    {
        var renews = _facts.WhyNoRenewal is null;
        if (Mission is not { } mission)
            return renews ? Method.Cycles : Method.LongRun;
        return renews && mission >= settling * 2 && _facts.FailuresPerHour * mission.Hours > FewFailures
            ? Method.Cycles
            : Method.Bursts;
    }

    private PlainTrials Plain(ScenarioFacts facts) =>
        Mission is { } mission ? new PlainMissions(facts, mission) : new PlainLives(facts);
}
