using ActorStorage.Emulation.Input;
using ActorStorage.Protocol;

namespace ActorStorage.Experiments.Estimation.Methods;

/// <summary>Picks the quickest of the methods that are valid for a scenario, with the help of a few samples.</summary>
internal sealed class MethodChoice(Subject subject, Question question, Sampler sampler)
{
    // Beyond this, a cluster is too seldom whole.
    private const double HeaviestLoad = 4;

    // Losses at least this common need no steering.
    private const double CommonInCycle = 0.03, CommonInMission = 0.15;

    private string? WhyNoCycles =>
        subject.WhyNoRenewal ?? (Cycles.LoadOf(subject) > HeaviestLoad ? "it is hardly ever whole" : null);

    public EstimationMethod Choose() => (question.Method, question.Mission) switch
    {
        (Method.Auto, null) => ForMttf(),
        (Method.Auto, { } mission) => ForMission(mission),
        (Method.Plain, null) => new PlainLives(subject),
        (Method.Plain, { } mission) => new PlainMissions(subject, mission),
        (Method.Cycles, _) when WhyNoCycles is { } reason =>
            throw Invalid($"cycles need a cluster that starts afresh, but {reason}"),
        (Method.Cycles, _) => LongEnoughCycles() ?? throw Invalid("cycles need a mission that is far longer than a recovery"),
        (Method.Bursts, _) when !subject.DisksFail => throw Invalid("bursts need disks that fail by themselves"),
        (Method.Bursts, { } mission) => new Bursts(subject, mission),
        (Method.Bursts, null) => throw Invalid("bursts need a --mission"),
        (_, null) when subject.DisksFail && subject.Settings.RepairTime < Duration.Never => new LongRun(subject),
        _ => throw Invalid("long-run gives only the mean time to failure, of disks that fail and are repaired"),
    };

    private static BadInputException Invalid(string reason) => new($"--method: {reason}");

    private EstimationMethod ForMttf()
    {
        if (WhyNoCycles is null)
        {
            var cycles = new Cycles(subject, mission: null);
            return cycles.Begin(sampler) && cycles.LossInCycle > CommonInCycle ? new PlainLives(subject) : cycles;
        }
        return !subject.DisksFail || subject.Settings.RepairTime == Duration.Never
            || AreLossesCommon(new PlainMissions(subject, LongRun.SettlingTimeOf(subject) * 2))
            ? new PlainLives(subject)
            : new LongRun(subject);
    }

    private EstimationMethod ForMission(Duration mission)
    {
        // A burst is reached by running through the mission, which costs little beside starting the nodes unless it is long.
        if (WhyNoCycles is null && mission.Hours > 2 * subject.ShortestLife
            && LongEnoughCycles() is { LossInCycle: < CommonInCycle } cycles)
            return cycles;
        var plain = new PlainMissions(subject, mission);
        return !subject.DisksFail || AreLossesCommon(plain) ? plain : new Bursts(subject, mission);
    }

    private Cycles? LongEnoughCycles()
    {
        var cycles = new Cycles(subject, question.Mission);
        return cycles.Begin(sampler) && question.Mission?.Hours < cycles.ShortestMission(question.Precision) ? null : cycles;
    }

    private bool AreLossesCommon(PlainMissions pilot) => !pilot.Begin(sampler) || pilot.Strata[0].Loss.Mean >= CommonInMission;
}
