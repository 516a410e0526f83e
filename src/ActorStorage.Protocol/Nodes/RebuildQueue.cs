using ActorStorage.Protocol.Hosting;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Settings;

namespace ActorStorage.Protocol.Nodes;

/// <summary>
/// The time that a coordinator's rebuilds take, given its speed and how they share it. Ends each with RECOVERED.
/// </summary>
internal sealed class RebuildQueue
{
    // Far above the rounding error of a double, and far below the clock's tick.
    private const double NegligibleMilliseconds = 1e-3;

    private readonly RateSharing _sharing;
    private readonly IMachineContext _context;
    private readonly IAlarm _alarm;
    private readonly List<Job> _jobs = [];
    private Duration _progressAsOf;
    private double _speed = 1;

    public RebuildQueue(RateSharing sharing, IMachineContext context)
    {
        _sharing = sharing;
        _context = context;
        _alarm = context.NewAlarm(Finish);
    }

    /// <summary>The job for the same place and committee, of whichever attempt.</summary>
    public Job? Find(RebuildId id)
    {
        foreach (var job in _jobs)
        {
            if (job.Id.Place == id.Place && job.Id.Committee == id.Committee)
                return job;
        }
        return null;
    }

    public void Add(RebuildId id, Duration work)
    {
        if (work == Duration.Zero)
        {
            _context.Send(NodeId.Supernode, new Recovered(id));
            return;
        }
        Progress();
        var job = new Job(id) { Left = work.Milliseconds };
        _jobs.Add(job);
        Plan();
        _context.Send(NodeId.Supernode, new Helping(id, Expected(job)));
    }

    public void Remove(Job job)
    {
        Progress();
        _jobs.Remove(job);
        Plan();
    }

    /// <summary>How long until the job ends, if no speed or rate changes.</summary>
    public Duration Expected(Job job)
    {
        Progress();
        if (job.Rate > 0)
            return Ceiling(job.Left / job.Rate);
        var workUpToJob = _jobs.Take(_jobs.IndexOf(job) + 1).Sum(ahead => ahead.Left);
        return Ceiling(workUpToJob / _speed);
    }

    public void ChangeSpeed(double speed)
    {
        if (speed == _speed)
            return;
        Progress();
        _speed = speed;
        Plan();
    }

    public List<Checkpoint> Abandon()
    {
        Progress();
        var checkpoints = _jobs.ConvertAll(job => new Checkpoint(job.Id, Ceiling(job.Left)));
        _jobs.Clear();
        _alarm.Cancel();
        return checkpoints;
    }

    private static Duration Ceiling(double milliseconds) =>
        new Duration(1) * Math.Ceiling(Math.Max(0, milliseconds - NegligibleMilliseconds));

    /// <summary>Subtracts the work done since the last call. It must precede any change of rates.</summary>
    private void Progress()
    {
        var now = _context.Now;
        var elapsed = (now - _progressAsOf).Milliseconds;
        _progressAsOf = now;
        if (elapsed == 0)
            return;
        foreach (var job in _jobs)
            job.Left -= elapsed * job.Rate;
    }

    /// <summary>Shares the speed among the jobs, and sets the alarm for the first that will end.</summary>
    private void Plan()
    {
        var soonest = double.PositiveInfinity;
        foreach (var job in _jobs)
        {
            job.Rate = _sharing switch
            {
                RateSharing.Coordinator => job == _jobs[0] ? _speed : 0,
                RateSharing.Group => _speed / JobsOf(job.Id.Committee),
                _ => _speed,
            };
            if (job.Rate > 0)
                soonest = Math.Min(soonest, job.Left / job.Rate);
        }
        _alarm.Set(Ceiling(soonest));
    }

    private int JobsOf(int committee) => _jobs.Count(job => job.Id.Committee == committee);

    private void Finish()
    {
        Progress();
        foreach (var job in _jobs)
        {
            if (job.IsFinished)
                _context.Send(NodeId.Supernode, new Recovered(job.Id));
        }
        _jobs.RemoveAll(job => job.IsFinished);
        Plan();
    }

    internal sealed class Job(RebuildId id)
    {
        public RebuildId Id => id;

        /// <summary>Milliseconds of work at full speed.</summary>
        public double Left { get; set; }

        public double Rate { get; set; }

        public bool IsFinished => Left <= 2 * NegligibleMilliseconds * Rate;
    }
}
