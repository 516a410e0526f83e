using System.Security.Cryptography;
using ActorStorage.Cluster.Hosting;
using ActorStorage.Emulation.Input;
using Akka.Actor;

namespace ActorStorage.Cluster.Workers;

/// <summary>Numbered jobs, of which the pool sees only the text. The pool makes one call at a time.</summary>
internal sealed record Jobs(
    IReadOnlyList<int> Numbers,
    Func<int, string> NameOf,
    Func<int, string> TextOf,
    Action<int, string> Answered
);

/// <summary>
/// Spreads jobs over processes that join this one in an Akka cluster. A worker that ends or stops answering is
/// replaced, and its job is done again. No worker outlives the pool.
/// </summary>
/// <param name="command">
/// The arguments that make the tool a <see cref="Worker"/>. The pool's id is added as the last.
/// </param>
/// <param name="report">Is told of each worker that joins or is lost.</param>
internal sealed class WorkerPool(IReadOnlyList<string> command, Jobs jobs, Action<string> report)
{
    public const int MostWorkers = 64;

    private static readonly int TicksToJoin = Ticks.TicksIn(Ticks.StartUp);
    private static readonly int TicksUnreachable = Ticks.TicksIn(TimeSpan.FromSeconds(20));

    private readonly string _id = RandomNumberGenerator.GetHexString(16, lowercase: true);
    private readonly string _secret = RandomNumberGenerator.GetHexString(64);
    private readonly JobQueue _queue = new(jobs.Numbers);
    private readonly List<WorkerProcess> _workers = [];
    private int _started;
    private int _lostSinceAnswer;

    /// <param name="size">No more workers are started than there are jobs.</param>
    public async Task RunAsync(int size, CancellationToken cancellation)
    {
        if (_queue.Unanswered == 0)
            return;
        try
        {
            while (_workers.Count < Math.Min(size, _queue.Unanswered))
                Start();
            await using var link = new PoolLink(_id);
            var founded = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            link.Membership.RegisterOnMemberUp(() => founded.TrySetResult());
            link.Membership.Join(link.Membership.SelfAddress);
            // A worker that asked to join any sooner would be ignored, and ask again only seconds later.
            await Task.WhenAny(founded.Task, Task.Delay(Ticks.StartUp, cancellation));
            _workers.ForEach(worker => worker.Invite(link.Membership.SelfAddress, _secret));
            while (_queue.Unanswered > 0)
            {
                var (message, from) = await link.NextAsync(cancellation);
                if (message is null)
                    await ReplaceLostWorkersAsync(link, size);
                else if (message.Secret == _secret && _workers.Find(one => one.Number == message.Worker) is { } worker)
                    Receive(link, worker, message, from);
            }
        }
        finally
        {
            await Task.WhenAll(_workers.Select(worker => worker.DisposeAsync().AsTask()));
        }
    }

    private WorkerProcess Start()
    {
        _workers.Add(new WorkerProcess(++_started, [.. command, _id]));
        return _workers[^1];
    }

    private void Receive(PoolLink link, WorkerProcess worker, WorkerMessage message, Address from)
    {
        if (worker.Address is null)
        {
            worker.Address = from;
            worker.SilentTicks = 0;
            report($"worker {worker.Number} has joined, as process {worker.Pid}");
        }
        if (message.Job is { } done && _queue.Answer(worker.Number, done))
        {
            _lostSinceAnswer = 0;
            jobs.Answered(done, message.Text);
        }
        if (_queue.JobFor(worker.Number) is { } job)
            link.Send(from, message with { Job = job, Text = jobs.TextOf(job) });
    }

    private async Task ReplaceLostWorkersAsync(PoolLink link, int size)
    {
        var unreachable = link.Membership.State.Unreachable.Select(member => member.Address).ToHashSet();
        foreach (var worker in _workers.ToList())
        {
            var isSilent = worker.Address is null || unreachable.Contains(worker.Address);
            worker.SilentTicks = isSilent ? worker.SilentTicks + 1 : 0;
            var ticksAllowed = worker.Address is null ? TicksToJoin : TicksUnreachable;
            if (!worker.HasEnded && worker.SilentTicks <= ticksAllowed)
                continue;
            var fate = worker.HasEnded ? "has ended" : "does not answer";
            _workers.Remove(worker);
            await worker.DisposeAsync();
            if (worker.Address is { } address)
                link.Membership.Down(address);
            report($"worker {worker.Number} {fate}{worker.FirstError}");
            if (_queue.Lose(worker.Number) is { } job)
                throw new JobFailedException(
                    $"{JobQueue.MostAttempts} workers were lost on {jobs.NameOf(job)}{worker.FirstError}"
                );
            if (++_lostSinceAnswer >= JobQueue.MostAttempts * size)
                throw new JobFailedException($"{_lostSinceAnswer} workers in a row were lost{worker.FirstError}");
        }
        while (_workers.Count < Math.Min(size, _queue.Unanswered))
            Start().Invite(link.Membership.SelfAddress, _secret);
    }
}
