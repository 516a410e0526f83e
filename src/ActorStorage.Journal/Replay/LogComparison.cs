using ActorStorage.Emulation.Input;
using ActorStorage.Journal.Format;
using ActorStorage.Protocol.State;

namespace ActorStorage.Journal.Replay;

/// <summary>Compares a log with a re-execution, entry by entry, until they differ or the log ends.</summary>
internal sealed class LogComparison(RecordedRun run) : IDisposable
{
    private readonly IEnumerator<NumberedEntry> _log = run.Entries(after: 1).GetEnumerator();
    private readonly HashSet<long> _snapshots = [.. RunRows.SnapshotSequences(run.Database, run.Id)];
    private long _matched = 1;

    public event Action? Decided;

    /// <summary>Null until the comparison is decided.</summary>
    public VerificationResult? Result { get; private set; }

    /// <summary>What the re-execution must do next. Valid only while <see cref="Result"/> is null.</summary>
    public NumberedEntry Next => _log.Current;

    public void Begin() => UnlessDecided(() => MoveOn(ended: false));

    /// <param name="state">The re-execution's, with the entry applied.</param>
    public void Compare(JournalEntry repeated, ClusterState state) =>
        UnlessDecided(() =>
        {
            if (!EntryFormat.Encode(repeated).HasSameContentAs(EntryFormat.Encode(Next.Entry)))
            {
                Decide(VerificationResult.Differs(Next, repeated));
                return;
            }

            _matched++;
            if (_snapshots.Contains(_matched) && !AreEqual(state, run.ReadSnapshot(_matched)))
            {
                var explanation = $"the snapshot after event {_matched} differs from the re-execution's state";
                Decide(new VerificationResult(false, explanation, _matched));
                return;
            }

            MoveOn(ended: repeated is RunEnded);
        });

    /// <param name="instead">What the re-execution did, as the end of a sentence.</param>
    public void StopShort(string instead) =>
        UnlessDecided(() => Decide(VerificationResult.Differs(Next, null, instead)));

    public void Dispose() => _log.Dispose();

    private static bool AreEqual(ClusterState one, ClusterState other) =>
        SnapshotFormat.Encode(one).HasSameContentAs(SnapshotFormat.Encode(other));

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

    private void UnlessDecided(Action read)
    {
        try
        {
            if (Result is null)
                read();
        }
        catch (JobFailedException unreadable)
        {
            Decide(new VerificationResult(false, unreadable.Message, _matched + 1));
        }
    }

    private void Decide(VerificationResult result)
    {
        Result = result;
        Decided?.Invoke();
    }
}
