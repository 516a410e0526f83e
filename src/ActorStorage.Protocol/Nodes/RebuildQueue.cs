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

    // For each place and committee, how far its last job came. A supernode that takes over asks for it.
    private readonly Dictionary<(int Place, int Committee), RebuildProgress> _ended = [];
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

    public void Add(HelpRecover help)
    {
        var (id, _, work) = help;
        if (work == Duration.Zero)
        {
            _context.Send(NodeId.Supernode, new Recovered(id));
            return;
        }
        Progress();
        var job = new Job(id, help.Recovery) { Left = work.Milliseconds };
        _jobs.Add(job);
        Plan();
        _context.Send(NodeId.Supernode, new Helping(id, Expected(job)));
    }

    /// <summary>Ends the chosen jobs unfinished, which frees their rate for the others.</summary>
    public void Stop(Predicate<RebuildId> which)
    {
        Progress();
        foreach (var job in _jobs.FindAll(job => which(job.Id)))
        {
            Remember(job, Ceiling(job.Left));
            _jobs.Remove(job);
        }
        Plan();
    }

    /// <summary>Of the jobs that have ended, finished or not.</summary>
    public List<RebuildProgress> ProgressOf(IReadOnlyList<long> recoveries) =>
        [.. _ended.Values.Where(progress => recoveries.Contains(progress.Recovery))];

    /// <summary>Tells the supernode anew when each job will end.</summary>
    public void Announce() => _jobs.ForEach(job => _context.Send(NodeId.Supernode, new Helping(job.Id, Expected(job))));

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
        Stop(_ => true);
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

    private void Remember(Job job, Duration left) =>
        _ended[(job.Id.Place, job.Id.Committee)] = new RebuildProgress(job.Recovery, job.Id.Committee, left);

    private int JobsOf(int committee) => _jobs.Count(job => job.Id.Committee == committee);

    private void Finish()
    {
        Progress();
        foreach (var job in _jobs)
        {
            if (!job.IsFinished)
                continue;
            Remember(job, Duration.Zero);
            _context.Send(NodeId.Supernode, new Recovered(job.Id));
        }
        _jobs.RemoveAll(job => job.IsFinished);
        Plan();
    }

    internal sealed class Job(RebuildId id, long recovery)
    {
        public RebuildId Id => id;

        public long Recovery => recovery;

        /// <summary>Milliseconds of work at full speed.</summary>
        public double Left { get; set; }

        public double Rate { get; set; }

        public bool IsFinished => Left <= 2 * NegligibleMilliseconds * Rate;
    }
}
