using ActorStorage.Experiments.Estimation;

namespace ActorStorage.Experiments.Sweeps;

/// <summary>One question put to every cell of a grid, and the answers so far.</summary>
internal sealed class Sweep
{
    private readonly string[] _fingerprints;
    private readonly Estimate?[] _estimates;
    private CellLog? _log;

    /// <summary>Checks every cell, so that a mistake in the last does not come to light hours later.</summary>
    public Sweep(Grid grid, Question question, CancellationToken interrupt = default)
    {
        Grid = grid;
        Question = question;
        _estimates = new Estimate?[grid.Count];
        _fingerprints = new string[grid.Count];
        foreach (var cell in Pending())
        {
            interrupt.ThrowIfCancellationRequested();
            _fingerprints[cell] = grid.In(cell, () => Check(cell));
        }
    }

    /// <summary>A cell has been estimated and stored.</summary>
    public event Action<int, Estimate>? CellFinished;

    public Grid Grid { get; }

    public Question Question { get; }

    public int Reused { get; private set; }

    public IEnumerable<(int Cell, Estimate Estimate)> Finished =>
        _estimates.Index().Where(entry => entry.Item is not null).Select(entry => (entry.Index, entry.Item!));

    public int[] Pending() => [.. Enumerable.Range(0, Grid.Count).Where(cell => _estimates[cell] is null)];

    /// <summary>Takes over the cells that the log has, and stores the others there as they finish.</summary>
    public void Resume(CellLog log)
    {
        _log = log;
        foreach (var cell in Pending())
            _estimates[cell] = log.Find(_fingerprints[cell], Question.TimeLimit);
        Reused = Finished.Count();
    }

    /// <summary>Estimates the pending cells in this process. A cell that is interrupted stays pending.</summary>
    public void Run(int threads, CancellationToken interrupt)
    {
        var estimator = new Estimator(Question, threads);
        foreach (var cell in Pending())
        {
            interrupt.ThrowIfCancellationRequested();
            var estimate = Grid.In(cell, () => estimator.Run(Grid.ScenarioOf(cell), interrupt: interrupt));
            if (estimate.EndedBy == Ending.Interrupted)
                throw new OperationCanceledException(interrupt);
            Finish(cell, estimate);
        }
    }

    /// <summary>For <see cref="CellJob.Answer"/> in another process.</summary>
    public string JobFor(int cell) => new CellJob(Grid.ScenarioOf(cell).Text, Question).ToText();

    public void Accept(int cell, string answer) => Finish(cell, Grid.In(cell, () => CellJob.ReadAnswer(answer)));

    private string Check(int cell)
    {
        var scenario = Grid.ScenarioOf(cell);
        // An estimate that is interrupted from the start draws nothing, but still refuses what it cannot do.
        new Estimator(Question, threads: 1).Run(scenario, interrupt: new CancellationToken(canceled: true));
        return new CellJob(scenario.Text, Question).Fingerprint();
    }

    private void Finish(int cell, Estimate estimate)
    {
        _log?.Add(_fingerprints[cell], Question.TimeLimit, estimate);
        _estimates[cell] = estimate;
        CellFinished?.Invoke(cell, estimate);
    }
}
