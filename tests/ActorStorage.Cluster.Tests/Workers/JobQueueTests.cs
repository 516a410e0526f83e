using ActorStorage.Cluster.Workers;

namespace ActorStorage.Cluster.Tests.Workers;

public sealed class JobQueueTests
{
    private readonly JobQueue _queue = new([10, 20, 30]);

    [Fact]
    public void A_worker_that_asks_again_is_given_the_same_job() =>
        Assert.Equal([10, 10, 20], (int?[])[_queue.JobFor(1), _queue.JobFor(1), _queue.JobFor(2)]);

    [Fact]
    public void A_repeated_answer_counts_once()
    {
        _queue.JobFor(1);
        Assert.True(_queue.Answer(1, 10));
        _queue.JobFor(1);

        Assert.False(_queue.Answer(1, 10));
        Assert.Equal(2, _queue.Unanswered);
    }

    [Fact]
    public void The_job_of_a_lost_worker_goes_to_the_next_that_asks()
    {
        _queue.JobFor(1);
        _queue.Lose(1);

        Assert.Equal(10, _queue.JobFor(2));
        Assert.False(_queue.Answer(1, 10));
        Assert.Equal(3, _queue.Unanswered);
    }

    [Fact]
    public void A_job_that_ends_every_worker_is_given_up()
    {
        var abandoned = Enumerable
            .Range(1, JobQueue.MostAttempts)
            .Select(worker =>
            {
                _queue.JobFor(worker);
                return _queue.Lose(worker);
            });

        Assert.Equal([null, null, null, null, 10], abandoned.ToList());
    }
}
