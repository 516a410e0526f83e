using ActorStorage.Protocol;
using MathNet.Numerics.Distributions;

namespace ActorStorage.Experiments.Estimation.Methods;

/// <summary>The share of the trials that collapse, with Clopper and Pearson's exact interval.</summary>
internal sealed class PlainMissions(ScenarioFacts facts, Duration mission) : PlainTrials(facts, mission)
{
    public override bool IsExact => true;

    public override bool MayHaveNoLoss => !Facts.DisksFail;

    public override Interval Figure()
    {
        var survivors = Samples - Losses;
        if (Losses == 0)
            return AtMost(ChanceBound(survivors));
        var high = survivors == 0 ? 1 : Beta.InvCDF(Losses + 1, survivors, 1 - Tail);
        return new Interval((double)Losses / Samples, Beta.InvCDF(Losses, survivors + 1, Tail), high);
    }
}
