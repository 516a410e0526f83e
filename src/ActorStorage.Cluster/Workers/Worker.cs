using System.Text;
using ActorStorage.Emulation.Input;
using Akka.Actor;

namespace ActorStorage.Cluster.Workers;

/// <summary>A process that a <see cref="WorkerPool"/> has started: it joins, and does one job after another.</summary>
internal static class Worker
{
    /// <param name="lifeline">
    /// A pipe from the pool. The system closes it when the pool's process ends, however it ends.
    /// </param>
    /// <param name="answer">
    /// Turns a job into its answer. A job that is under way when this returns is abandoned.
    /// </param>
    public static async Task RunAsync(
        string poolId,
        TextReader lifeline,
        Func<string, string> answer,
        CancellationToken cancellation
    )
    {
        // Both sides start Akka at the same time, since that takes longer than many a job.
        var starting = OnOwnThread(() => new PoolLink(poolId));
        if (await OnOwnThread(lifeline.ReadLine).WaitAsync(cancellation) is not { } line)
            return;
        var ticket = PoolLink.Read<JoinTicket>(Encoding.UTF8.GetBytes(line))
            ?? throw new BadInputException("a worker is started by sweep --workers, and not by hand");
        await await Task.WhenAny(OnOwnThread(lifeline.Read), ServeAsync(starting, ticket, answer, cancellation));
    }

    private static async Task ServeAsync(
        Task<PoolLink> starting,
        JoinTicket ticket,
        Func<string, string> answer,
        CancellationToken cancellation
    )
    {
        var link = await starting;
        var pool = Address.Parse(ticket.Address);
        link.Membership.Join(pool);
        var report = new WorkerMessage(ticket.Secret, ticket.Worker, Job: null, Text: "");
        while (true)
        {
            var (order, _) = await link.NextAsync(cancellation);
            if (order is null)
            {
                if (link.Membership.State.Members.Any(member => member.Address == pool))
                    link.Send(pool, report);
            }
            else if (order.Secret == report.Secret && order.Job != report.Job)
            {
                report = order with { Text = await OnOwnThread(() => answer(order.Text)).WaitAsync(cancellation) };
                link.SkipWaiting();
                link.Send(pool, report);
            }
        }
    }

    // Work that blocks must leave the pooled threads to Akka's heartbeats.
    private static Task<T> OnOwnThread<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
}
