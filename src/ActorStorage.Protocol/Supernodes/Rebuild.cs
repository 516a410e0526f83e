using ActorStorage.Protocol.Hosting;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.State;

namespace ActorStorage.Protocol.Supernodes;

/// <summary>The first phase of one recovery: a task for each committee of the lost place.</summary>
internal sealed class Rebuild(Recovery recovery, int[] committees, Duration work, IAlarm alarm)
{
    private Backoff _backoff;

    public Recovery Recovery => recovery;

    public IAlarm Alarm => alarm;

    public RebuildTask[] Tasks { get; } = TasksOf(committees, work);

    public int Unfinished { get; set; } = committees.Length;

    /// <summary>The committee's task, unless it has none or has finished it.</summary>
    public RebuildTask? Find(int committee)
    {
        var index = committees.AsSpan().BinarySearch(committee);
        return index >= 0 && !Tasks[index].Finished ? Tasks[index] : null;
    }

    public RebuildId IdOf(RebuildTask task) => new(recovery.Lost, recovery.Place, task.Committee, task.Attempt);

    public HelpRecover Request(RebuildTask task, NodeId[] members, Duration left) =>
        new(IdOf(task), members, left) { Recovery = recovery.Number };

    public Duration NextWait(Duration timeout) => _backoff.Next(timeout);

    public void ResetWait() => _backoff.Reset();

    private static RebuildTask[] TasksOf(int[] committees, Duration work)
    {
        var tasks = new RebuildTask[committees.Length];
        for (var i = 0; i < tasks.Length; i++)
            tasks[i] = new RebuildTask(committees[i]) { Left = work };
        return tasks;
    }
}

/// <summary>One committee's part of a rebuild, as the supernode follows it.</summary>
internal sealed class RebuildTask(int committee)
{
    public int Committee => committee;

    public NodeId Coordinator { get; set; }

    public long Attempt { get; set; }

    /// <summary>The work that was left when the attempt began.</summary>
    public Duration Left { get; set; }

    /// <summary>When the roll call succeeded. Meaningful while <see cref="EndsAt"/> is set.</summary>
    public Duration StartedAt { get; set; }

    /// <summary>When the coordinator expects to finish; null until its roll call has succeeded.</summary>
    public Duration? EndsAt { get; set; }

    /// <summary>When to ask again.</summary>
    public Duration DueAt { get; set; }

    /// <summary>The seats that had surely lost their data when the attempt began, if they were too many.</summary>
    public int[]? LostSeats { get; set; }

    /// <summary>How many roll calls in a row have run out of time.</summary>
    public int Timeouts { get; set; }

    public bool Finished { get; set; }

    /// <summary>The work that is left, for when the coordinator cannot say.</summary>
    /// <param name="sharers">The rebuilds that share its rate. Some may have begun since it named its end.</param>
    public Duration EstimateLeft(Duration now, int sharers)
    {
        if (EndsAt is not { } end)
            return Left;
        var byItsEnd = Duration.Max(Duration.Zero, end - now);
        var byItsShare = sharers > 1 ? Left - ((now - StartedAt) * (1.0 / sharers)) : Duration.Zero;
        return Duration.Min(Left, Duration.Max(byItsEnd, byItsShare));
    }
}
