using ActorStorage.Protocol;
using ActorStorage.Protocol.Hosting;

namespace ActorStorage.Emulation.VirtualTime;

/// <summary>
/// The virtual clock and its alarms, which ring in the order of their times, and of their setting where times are
/// equal.
/// </summary>
internal sealed class EventQueue
{
    private const long FarMilliseconds = 10L * 24 * 3_600_000;

    // Alarms more than ten days away, mostly crashes, have their own heap. So the heap of the many short time-outs
    // stays small, however large the cluster.
    private readonly AlarmHeap _near = new();
    private readonly AlarmHeap _far = new();
    private long _nextSequence;

    public Duration Now { get; private set; }

    public Duration NextDue => Sooner is { Count: > 0 } heap ? new Duration(heap.First.Due) : Duration.Never;

    private AlarmHeap Sooner => _far.Count == 0 || (_near.Count > 0 && _near.First.IsBefore(_far.First)) ? _near : _far;

    public Alarm NewAlarm(Action ring) => new(this, ring);

    public void After(Duration delay, Action ring) => NewAlarm(ring).Set(delay);

    /// <summary>Moves the clock without ringing anything. The caller has rung all that is due before then.</summary>
    public void SkipTo(Duration moment) => Now = Duration.Max(Now, moment);

    public void RingNext()
    {
        var heap = Sooner;
        Assertion.That(heap.Count > 0, "an alarm is set");
        var (due, _, alarm) = heap.First;
        Now = new Duration(due);
        alarm.Cancel();
        alarm.Ring();
    }

    internal sealed class Alarm(EventQueue eventQueue, Action ring) : IAlarm
    {
        private bool _isFar;

        /// <summary>Its index in its heap; -1 while it is not set.</summary>
        public int Slot { get; set; } = -1;

        private AlarmHeap Heap => _isFar ? eventQueue._far : eventQueue._near;

        public void Set(Duration delay)
        {
            var due = eventQueue.Now + Duration.Max(delay, Duration.Zero);
            var isFar = delay.Milliseconds > FarMilliseconds;
            if (due == Duration.Never || isFar != _isFar)
                Cancel();
            _isFar = isFar;
            if (due < Duration.Never)
                Heap.Set(new(due.Milliseconds, eventQueue._nextSequence++, this));
        }

        public void Cancel()
        {
            if (Slot >= 0)
                Heap.Remove(this);
        }

        public void Ring() => ring();
    }
}
