namespace ActorStorage.Imports.Tables;

/// <summary>Counts the cases of one oddity, so that thousands of them make one warning.</summary>
internal sealed class RowCounter
{
    private string? _first;

    public long Count { get; private set; }

    public void Add(string example)
    {
        _first ??= example;
        Count++;
    }

    /// <param name="what">What was counted, in the plural.</param>
    public void Report(Action<string> warn, string what)
    {
        if (Count > 0)
            warn($"{what}: {_first}{(Count > 1 ? $" and {Count - 1:N0} more" : "")}");
    }
}
