using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Protocol;

namespace ActorStorage.Journal;

/// <summary>Writes a simulation's log. It only listens, so the run is the same with and without it.</summary>
/// <param name="writer">Null for a run that the user wants in no journal.</param>
internal sealed class RunRecorder(RunWriter? writer, bool messages) : IAsyncDisposable
{
    private Simulation? _simulation;

    public string? RunId => writer?.RunId;

    private Simulation Followed => Assertion.NotNull(_simulation);

    public static void Listen(Simulation simulation, bool messages, Action<JournalEntry> take)
    {
        simulation.Happened += happened => take(new EventEntry(happened.At, happened.Event));
        if (messages)
            simulation.Delivering += delivery => take(MessageEntry.Of(simulation.Now, delivery));
    }

    /// <summary>
    /// Call it before the simulation starts. The simulation then waits whenever the journal is far behind.
    /// </summary>
    public void Follow(Simulation simulation)
    {
        _simulation = simulation;
        if (writer is not null)
            Listen(simulation, messages, writer.Append);
    }

    /// <summary>Does work whose failure is the end of the run, and notes the reason in the log.</summary>
    public async Task<T> GuardAsync<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (Exception failure) when (Failures.IsExpected(failure))
        {
            await EndAsync(RunEnded.Of(Followed) with { Error = failure.Message });
            throw;
        }
    }

    public void NoteCutShort() => writer?.Append(new CommandCutShort(Followed.Now));

    /// <summary>Completes when the whole log is durable.</summary>
    public Task EndAsync(RunEnded end) => writer?.EndAsync(end) ?? Task.CompletedTask;

    public ValueTask DisposeAsync() => writer?.DisposeAsync() ?? default;
}
