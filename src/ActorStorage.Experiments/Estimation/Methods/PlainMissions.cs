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
        var kept = Samples - Losses;
        if (Losses == 0)
            return AtMost(ChanceBound(kept));
        var high = kept == 0 ? 1 : Beta.InvCDF(Losses + 1, kept, 1 - Tail);
        return new Interval((double)Losses / Samples, Beta.InvCDF(Losses, kept + 1, Tail), high);
    }
}
