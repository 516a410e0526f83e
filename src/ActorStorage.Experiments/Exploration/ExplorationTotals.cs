using ActorStorage.Emulation.Invariants;

namespace ActorStorage.Experiments.Exploration;

internal sealed record FoundViolation(ulong Seed, Trial Trial, Violation Violation);

/// <summary>The totals of a search. They do not depend on the order in which the runs end.</summary>
internal sealed class ExplorationTotals
{
    private const int MostFindingsKept = 5;

    private readonly Lock _lock = new();

    public long Runs { get; private set; }

    public long Violations { get; private set; }

    public long Messages { get; private set; }

    /// <summary>For each kind of fault, the number of runs that met it.</summary>
    public SortedDictionary<string, long> Faults { get; } = new(StringComparer.Ordinal);

    /// <summary>For each rare path, the number of runs that took it.</summary>
    public OrderedDictionary<string, long> Paths { get; } =
        new(Coverage.AllPaths.Select(path => KeyValuePair.Create(path, 0L)));

    /// <summary>The violations with the lowest seeds.</summary>
    public SortedList<ulong, FoundViolation> Findings { get; } = [];

    public void Add(ulong seed, Trial trial, TrialResult result)
    {
        lock (_lock)
        {
            Runs++;
            Messages += result.Messages;
            foreach (var fault in result.Coverage.Faults)
                Faults[fault] = Faults.GetValueOrDefault(fault) + 1;
            foreach (var path in result.Coverage.Paths)
                Paths[path]++;
            if (result.Violation is not { } violation)
                return;
            Violations++;
            Findings.Add(seed, new FoundViolation(seed, trial, violation));
            if (Findings.Count > MostFindingsKept)
                Findings.RemoveAt(MostFindingsKept);
        }
    }
}
