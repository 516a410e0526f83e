using ActorStorage.Emulation.Scenarios;
using ActorStorage.Experiments.Estimation;

namespace ActorStorage.Experiments.Papers.Committees;

/// <summary>
/// One part of the work on a paper: its threads, its share of the progress bar, and its cancellation.
/// </summary>
/// <param name="Progress">Takes the share of this stretch that is done.</param>
internal sealed record PaperProgress(int Threads, Action<double> Progress, CancellationToken Cancellation)
{
    public static PaperProgress Quiet(int threads) => new(threads, _ => { }, CancellationToken.None);

    public PaperProgress Between(double from, double to) =>
        this with
        {
            Progress = done => Progress(double.Lerp(from, to, done)),
        };

    public PaperProgress Part(int index, int parts) => Between((double)index / parts, (index + 1.0) / parts);

    /// <summary>A table has no place for an estimate that was cut short, so an interruption throws.</summary>
    public Interval Estimate(Scenario scenario, Question question, double mostMessages)
    {
        var estimate = new Estimator(question, Threads) { MostCost = mostMessages }.Run(
            scenario,
            Progress,
            Cancellation
        );
        Cancellation.ThrowIfCancellationRequested();
        return estimate.Figure;
    }
}
