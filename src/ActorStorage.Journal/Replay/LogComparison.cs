using ActorStorage.Emulation.Input;
using ActorStorage.Journal.Format;
using ActorStorage.Protocol.State;

namespace ActorStorage.Journal.Replay;

/// <summary>Walks a log beside a re-execution, entry by entry, until there is a verdict.</summary>
internal sealed class LogComparison(RecordedRun run) : IDisposable
{
    private readonly IEnumerator<NumberedEntry> _log = run.Entries(after: 1).GetEnumerator();
    private readonly HashSet<long> _snapshots = [.. RunRows.SnapshotSequences(run.Database, run.Id)];
    private long _matched = 1;

    public event Action? Decided;

    public VerificationResult? VerificationResult { get; private set; }

    /// <summary>What the re-execution must do next. It has a meaning only while there is no verdict.</summary>
    public NumberedEntry Next => _log.Current;

    public void Begin() => Reading(() => MoveOn(ended: false));

    /// <param name="state">The re-execution's, with the entry applied.</param>
    public void Compare(JournalEntry repeated, ClusterState state) =>
        Reading(() =>
        {
            if (!EntryFormat.Encode(repeated).SaysTheSameAs(EntryFormat.Encode(Next.Entry)))
                Decide(VerificationResult.Differs(Next, repeated));
            else if (_snapshots.Contains(++_matched) && !AreEqual(state, run.ReadSnapshot(_matched)))
                Decide(
                    new VerificationResult(
                        false,
                        $"the snapshot after event {_matched} differs from the re-execution's state",
                        _matched
                    )
                );
            else
                MoveOn(ended: repeated is RunEnded);
        });

    /// <param name="instead">What the re-execution did, as the end of a sentence.</param>
    public void StopShort(string instead) => Reading(() => Decide(VerificationResult.Differs(Next, null, instead)));

    public void Dispose() => _log.Dispose();

    private static bool AreEqual(ClusterState one, ClusterState other) =>
        SnapshotFormat.Encode(one).SaysTheSameAs(SnapshotFormat.Encode(other));

    private void MoveOn(bool ended)
    {
        if (!_log.MoveNext())
            Agree(ended ? "" : ", as far as the log goes");
        else if (Next.Entry is RunEnded { Error: not null })
            Agree(", up to the run's failure");
        else if (Next.Entry is CommandCutShort && Next.Sequence == run.Count)
            Agree(", up to the command that was cut short");
        else if (Next.Entry is CommandCutShort)
            Decide(
                new VerificationResult(
                    false,
                    $"after {_matched} events that agree, a command was cut short, which cannot be repeated"
                )
            );
    }

    private void Agree(string extent) =>
        Decide(new VerificationResult(true, $"re-executing it gives the same {_matched} events{extent}"));

    private void Reading(Action read)
    {
        try
        {
            if (VerificationResult is null)
                read();
        }
        catch (JobFailedException unreadable)
        {
            Decide(new VerificationResult(false, unreadable.Message, _matched + 1));
        }
    }

    private void Decide(VerificationResult result)
    {
        VerificationResult = result;
        Decided?.Invoke();
    }
}
