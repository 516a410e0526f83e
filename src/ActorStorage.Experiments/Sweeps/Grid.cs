using System.Numerics;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Scenarios;

namespace ActorStorage.Experiments.Sweeps;

/// <summary>
/// Every combination of the varied keys' values. Cells are numbered from 0, and the last key changes fastest.
/// </summary>
internal sealed class Grid
{
    public const int MostCells = 10_000;

    private readonly Func<IEnumerable<string>, Scenario> _scenarioWith;

    /// <param name="scenarioWith">See <see cref="Scenario.Varying"/>.</param>
    public Grid(IReadOnlyList<VariedKey> keys, Func<IEnumerable<string>, Scenario> scenarioWith)
    {
        if (keys.CountBy(varied => varied.Key).FirstOrDefault(count => count.Value > 1).Key is { } twice)
            throw new BadInputException($"--vary names {UserText.Quote(twice)} twice: give all its values in one list");
        var count = keys.Aggregate(BigInteger.One, (product, varied) => product * varied.Values.Count);
        if (count > MostCells)
            throw new BadInputException($"the grid has {count} cells, which is past the limit of {MostCells}");
        Keys = keys;
        Count = (int)count;
        _scenarioWith = scenarioWith;
    }

    public IReadOnlyList<VariedKey> Keys { get; }

    public int Count { get; }

    /// <summary>For each key, which of its values the cell has.</summary>
    public int[] IndexesOf(int cell)
    {
        var indexes = new int[Keys.Count];
        for (var key = Keys.Count - 1; key >= 0; key--)
            (cell, indexes[key]) = Math.DivRem(cell, Keys[key].Values.Count);
        return indexes;
    }

    public IEnumerable<string> ValuesOf(int cell) => Keys.Zip(IndexesOf(cell), (varied, index) => varied.Values[index]);

    public Scenario ScenarioOf(int cell) => _scenarioWith(AssignmentsOf(cell));

    public string NameOf(int cell) => UserText.Printable(string.Join(", ", AssignmentsOf(cell)));

    /// <summary>Does something for a cell, and names the cell if its input turns out to be bad.</summary>
    public T In<T>(int cell, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (BadInputException bad)
        {
            throw new BadInputException($"in the cell {NameOf(cell)}: {bad.Message}", bad);
        }
    }

    private IEnumerable<string> AssignmentsOf(int cell) =>
        Keys.Zip(ValuesOf(cell), (varied, value) => $"{varied.Key}={value}");
}
