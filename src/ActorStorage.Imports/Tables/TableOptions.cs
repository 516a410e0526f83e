namespace ActorStorage.Imports.Tables;

/// <summary>What the user has said about how to read a table.</summary>
/// <param name="Mark">The decimal mark that the user stated, if any.</param>
/// <param name="Warn">Is told what the reader guessed or left out.</param>
internal sealed record TableOptions(DecimalMark? Mark, Action<string> Warn)
{
    /// <summary>The order of day and month that the user stated, if any.</summary>
    public DateOrder? DateOrder { get; init; }

    public CancellationToken Cancellation { get; init; }
}
