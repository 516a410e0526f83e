using ActorStorage.Journal.Format;
using Akka.Actor;
using Akka.Persistence;

namespace ActorStorage.Journal;

/// <summary>A write for a <see cref="RunActor"/>. <see cref="Done"/> completes when it is durable.</summary>
/// <param name="LastSequence">The entry at which the sender believes the run to end.</param>
internal abstract record RunRequest(long LastSequence)
{
    public TaskCompletionSource Done { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
}

internal sealed record AppendRows(long LastSequence, StoredRow[] Rows) : RunRequest(LastSequence);

internal sealed record SaveState(long LastSequence, StoredRow Snapshot) : RunRequest(LastSequence);

/// <summary>Lets code outside the actor system await a <see cref="RunActor"/>, one request at a time.</summary>
internal sealed class RunActorHandle
{
    private readonly TaskCompletionSource _recovered = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource _failed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly IActorRef _actor;

    public RunActorHandle(ActorSystem system, string runId) =>
        _actor = system.ActorOf(Props.Create(() => new RunActor(runId, _recovered, _failed)));

    /// <summary>The actor has stopped, and takes no more requests.</summary>
    public bool HasFailed => _failed.Task.IsCompleted;

    public Task Recovered => UnlessFailedAsync(_recovered.Task);

    public Task AskAsync(RunRequest request)
    {
        _actor.Tell(request, ActorRefs.NoSender);
        return UnlessFailedAsync(request.Done.Task);
    }

    private async Task UnlessFailedAsync(Task work) => await await Task.WhenAny(work, _failed.Task);
}

/// <summary>
/// The persistent actor of one run. It fences a writer that another has overtaken: a request is refused if the run has
/// gone past the entry that it names, and the table's unique key refuses a rival that appends after that check.
/// </summary>
internal sealed class RunActor : ReceivePersistentActor
{
    private readonly TaskCompletionSource _failed;
    private SaveState? _saving;

    public RunActor(string runId, TaskCompletionSource recovered, TaskCompletionSource failed)
    {
        PersistenceId = runId;
        _failed = failed;
        Recover<RecoveryCompleted>(_ => recovered.TrySetResult());
        Command<RunRequest>(
            request => request.LastSequence != LastSequenceNr,
            request => request.Done.SetException(new FencedException(runId))
        );
        Command<AppendRows>(Append);
        Command<SaveState>(request =>
        {
            _saving = request;
            SaveSnapshot(request.Snapshot);
        });
        Command<SaveSnapshotSuccess>(_ => _saving?.Done.SetResult());
        Command<SaveSnapshotFailure>(failure =>
            _saving?.Done.SetException(new IOException("The journal refused a snapshot.", failure.Cause))
        );
    }

    public override string PersistenceId { get; }

    /// <summary>The state is the supernode's, so the actor recovers only the number of the last entry.</summary>
    public override Recovery Recovery => Recovery.None;

    protected override void OnRecoveryFailure(Exception reason, object? message = null) => Fail(reason);

    protected override void OnPersistFailure(Exception cause, object @event, long sequenceNr) => Fail(cause);

    // Akka would let the actor go on, and leave a gap in the log.
    protected override void OnPersistRejected(Exception cause, object @event, long sequenceNr)
    {
        Fail(cause);
        Context.Stop(Self);
    }

    protected override void PostStop()
    {
        Fail(new ObjectDisposedException(nameof(RunActor)));
        base.PostStop();
    }

    private void Append(AppendRows request)
    {
        var unconfirmed = request.Rows.Length;
        PersistAll(request.Rows, _ =>
        {
            if (--unconfirmed == 0)
                request.Done.SetResult();
        });
    }

    private void Fail(Exception cause) =>
        _failed.TrySetException(new IOException("The journal refused a write.", cause));
}
